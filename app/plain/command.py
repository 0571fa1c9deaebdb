"""The command."""

import json
import sys
import zlib
from decimal import Decimal
from pathlib import Path

from schedcert.plain.basics import Failure, Forecast, Json, entry, need
from schedcert.plain.fronts import FRONTS
from schedcert.plain.proof_folders import find_folder
from schedcert.plain.review import Review

# What Python raises on a field of the wrong type or shape.
MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError, zlib.error)


def without_repeats(pairs: list[tuple[str, Json]]) -> Json:
    fields = dict(pairs)
    need(len(fields) == len(pairs), "a key is given twice")
    return fields


def check_file(path: str, proof: str | None = None) -> bool:
    print(f"{ascii(path)[1:-1]}:", flush=True)
    Forecast.seconds = 0
    rests_on_a_word = False
    try:
        text = Path(path).read_bytes()
        Forecast.add(3e-7 * len(text))
        result = json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeats)
        if "certificate" in result:
            find_folder(result["certificate"], path, proof)
        is_front = "points" in result and "status" not in result
        review = entry(FRONTS, "front", "file") if is_front else Review
        for line in review(result).findings():
            print(f"  {line}", flush=True)
            rests_on_a_word |= line.startswith("NOT CHECKED")
    except (Failure, OSError) as error:
        cause = str(error)
    except MALFORMED as error:
        cause = f"the result is malformed: {error}"
        if isinstance(error, KeyError):
            cause += " is missing or unknown"
    except MemoryError:
        cause = "there is too little memory to check it"
    else:
        print("  HOLDS, if the solver's word does" if rests_on_a_word else "  HOLDS")
        return True
    print(f"  FAILED: {cause.encode('unicode_escape').decode():.500}")
    return False


def main(arguments: list[str]) -> int:
    files = []
    proof = None
    words = iter(arguments)
    for word in words:
        if word == "--proof" or word.startswith("--proof="):
            proof = word.partition("=")[2] or next(words, "")
        else:
            files.append(word)
    is_help = files[:1] in (["-h"], ["--help"])
    if is_help or not files or proof == "":
        print("usage: python check.py RESULT.json ... [--proof DIR]")
        return 0 if is_help else 2
    outcomes = [check_file(path, proof) for path in files]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
