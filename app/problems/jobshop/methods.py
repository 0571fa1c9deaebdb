"""The table of job shops."""

from dataclasses import replace

from schedcert.problems.constrained import methods as constrained
from schedcert.problems.machine_time import methods as machine_time
from schedcert.problems.operations import methods as any_shop

PROBLEM = replace(any_shop.PROBLEM, variants=(constrained.PROBLEM, machine_time.PROBLEM))
