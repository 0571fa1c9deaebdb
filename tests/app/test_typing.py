"""The manual's Python passes a user's mypy."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
FIELDS = """import schedcert

print(schedcert.read("example:jobshop").routes, schedcert.generate("shop").times)
print(schedcert.solve("example:single").instance.p)
"""
# pymoo has no types.
SETTINGS = "[mypy]\n[mypy-pymoo.*]\nignore_missing_imports = True\n"
MISTAKE = 'import schedcert\n\nschedcert.read("jobs.csv", colums="p")\n'


def test_the_examples_pass_and_a_wrong_keyword_does_not(tmp_path):
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    examples = {"fields": FIELDS, "mistake": MISTAKE}
    for page in pages:
        blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        examples |= {f"{page.stem.replace('-', '_')}_{at}": block for at, block in enumerate(blocks)}
    assert len(examples) > 4
    for name, code in examples.items():
        (tmp_path / f"{name}.py").write_text(code, encoding="utf-8")
    (tmp_path / "mypy.ini").write_text(SETTINGS, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--no-error-summary", "."]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
    (error,) = [line for line in printed.splitlines() if ": error:" in line]
    assert error.startswith("mistake.py:3") and "colums" in error
