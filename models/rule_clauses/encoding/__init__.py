"""A shop as variables and rules, numbered as docs/certificates-rule-numbering.md says.

The checker builds the same formula with code of its own, so a change here needs a new kind of certificate.
"""
