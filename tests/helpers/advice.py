"""Runs the options that a message suggests, on the input that drew the message.

A suggestion is an option with a value, written as it would be typed: `--columns 'job=Order No,p'`. Options
with only a space between them are one suggestion. An option with no value after it is only mentioned.
"""

import re
import shlex

from schedcert import InputError

# Words that follow a mentioned option in a sentence, and are no value of it.
_PROSE = re.compile(
    "a|and|are|as|at|can|chooses|decides|does|drops|for|gives|if|in|is|leaves|makes|may|names|needs|on|or|"
    "puts|reads|replaces|right|says|takes|that|the|then|to|where|which|will|with"
)
_OPTION = re.compile(r"""--([a-z][a-z-]*+)(?: ((?:'[^']*+'|"[^"]*+")++|(?!--)[^\s'"]++))?""")
MOST_STEPS = 3


def _value(typed, blanks):
    if typed[0] in "'\"":
        return shlex.split(typed)[0]
    typed = typed.rstrip(".,;:)")
    return None if _PROSE.fullmatch(typed) else blanks.get(typed, typed)


def suggestions(message, blanks=None, flags=()):
    """Each suggestion, as keywords. `blanks` fills in values such as N, and `flags` take no value."""
    found = []
    end = None
    for match in _OPTION.finditer(message):
        name = match[1].replace("-", "_")
        value = True if name in flags else match[2] and _value(match[2], blanks or {})
        if not value:
            continue
        if match.start() - 1 != end or name in found[-1]:
            found.append({})
        found[-1][name] = value
        end = match.end(1) if name in flags else match.end()
    return found


def outcome_and_messages(call, options):
    """What the call returns, with its warnings; or None, with its refusal."""
    try:
        outcome = call(**options)
    except InputError as error:
        return None, [str(error)]
    return outcome, list(outcome.warnings)


def follow_advice(call, *, blanks=None, flags=(), steps=MOST_STEPS, **options):
    """Call with `options`, and again with each suggestion of its refusal or its warnings.

    Returns the outcomes in the order of the suggestions. It fails if a suggestion draws the same message
    again, or a refusal from which no further advice leads out.
    """
    outcomes = []
    for message in outcome_and_messages(call, options)[1]:
        for suggestion in suggestions(message, blanks, flags):
            advised = options | suggestion
            outcome, messages = outcome_and_messages(call, advised)
            assert message not in messages, f"{suggestion} changes nothing: {message}"
            if outcome is not None:
                outcomes.append(outcome)
                continue
            further = steps > 1 and follow_advice(
                call, blanks=blanks, flags=flags, steps=steps - 1, **advised
            )
            assert further, f"{message}\nsuggests {suggestion}, which is refused: {messages[0]}"
            outcomes += further
    return outcomes
