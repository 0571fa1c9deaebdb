import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schedcert.output.latex import in_latex


@pytest.mark.parametrize(
    ("words", "latex"),
    [
        ("SA[\u03b1=0.9]", r"SA{[}$\alpha$=0.9{]}"),
        ("(\u00b5+λ)", r"($\mu$+$\lambda$)"),
        ("ΔΩω", r"$\mathrm{\Delta}$$\mathrm{\Omega}$$\omega$"),
        ("Néron, Ne\u0301ron", r"N\'{e}ron, N\'{e}ron"),
        ("Größe ç", r"Gr\"{o}\ss{}e \c{c}"),
        ("20\u00d75 ≤ T₀²", r"20$\times$5 $\leq$ T\textsubscript{0}\textsuperscript{2}"),
        ("工件_1", r'{\ifdefined\Uchar\symbol{"5DE5}\symbol{"4EF6}\else(U+5DE5 U+4EF6)\fi}\_1'),
        ("\uff05", r"\%"),
    ],
)
def test_text_becomes_commands(words, latex):
    assert in_latex(words) == latex


@given(st.text())
def test_any_text_is_ascii_with_its_groups_closed(words):
    latex = in_latex(words)
    unescaped = re.sub(r"\\[&%$#_{}]", "", latex)
    assert latex.isascii()
    assert unescaped.count("{") == unescaped.count("}")
    assert unescaped.count("$") % 2 == 0
    assert not set(unescaped) & set("&%#_")
