"""Check saved results of schedcert, with only Python (3.11 or later) and numpy.

    python check.py RESULT.json ... [--proof DIR]

It evaluates each result's schedule, derives a lower bound from its certificate, and prints both. The exit
status is 0 only if all that the result states about them holds. A bound that rests on a solver's word is
named as such. The verdict is about the instance inside the result, so see that it is the one you meant.
A long proof lies in a folder, which the result names. If that was moved, --proof says where it is now.

Read it from the end: `Review`, and then what the tables above it name for your problem and certificate.
Arithmetic is exact. A certificate only steers an argument that holds whatever it says.
"""
