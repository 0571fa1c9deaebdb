"""HiGHS, for the linear programs whose duals a bound takes as prices."""

import highspy


def quiet_highs(**options: float | str) -> highspy.Highs:
    """It prints nothing. By default it has no presolve, so that each solve starts from the last basis."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    for name, value in options.items():
        highs.setOptionValue(name, value)
    return highs
