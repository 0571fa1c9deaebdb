"""Random damage to files, for the tests of the readers."""

import io
import re
import zipfile

PIECES = [
    *'\n\r\t ,;|"[]{}#=-0\x00\xa0²٣\ufeff',
    *[
        "",
        "",
        "\n\n",
        "-1",
        "1.5",
        "1,200",
        "1/0",
        "1e999999999",
        "9" * 30,
        "9" * 5000,
        "nan",
        "null",
        "true",
        "[]",
    ],
    *[
        "{}",
        '"\\ud800"',
        "job",
        "p",
        "d",
        "machines",
        "machine",
        "routing",
        "Total",
        "cycle",
        "start",
        "end",
        "M1",
        "position",
    ],
]


def damaged(text, dice):
    parts = re.findall(r"[\w.]+|.", text, re.DOTALL)
    for _ in range(dice.randint(1, 4)):
        at = dice.randrange(len(parts) + 1)
        parts[at : at + dice.choice([0, 1, 1, 1, 2, 9, 999])] = [
            dice.choice(dice.choice([PIECES, parts or PIECES]))
        ]
    return "".join(parts)


def repacked(content, name, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return out.getvalue()
