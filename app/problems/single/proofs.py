"""The single machine's certificates in words."""

from schedcert.problems.operations.proofs import PROOFS as ANY_SHOP
from schedcert.problems.permutation.proofs import PROOFS as ONE_ORDER
from schedcert.solving.methods import Proofs

PROOFS: Proofs = {
    "terms": (
        "Each of the three criteria is bounded alone. No order has a smaller weighted completion time than "
        "that of rising p/w (Smith's rule). For tardiness the certificate names a set of jobs: one of them "
        "ends no sooner than the set's total time. For earliness it names another: one of those starts at "
        "least the set's total time before the end. Whichever job that is, it pays the least of its set's "
        "penalties or more."
    ),
    "slopes": (
        "The certificate puts a straight line under each job's cost, as a function of when the job ends: a "
        "penalty is at least any share of itself, and a maximum is at least any weighted mean. One sort "
        "(Smith's rule) gives the least sum of those lines over all orders, and that is the bound."
    ),
    "paths": (
        "Suppose that some order cost less than the bound. Every order is a path through time, from one "
        "job's end to the next. The certificate puts a price on each job, which an order pays once and gets "
        "back, and removes each step through which even the cheapest path costs too much. Where paths "
        "remain, it splits into cases. Every case ends with no path left, so there is no such order."
    ),
    "time-prices": (
        "Spread each job's cost over the moments of its run, and let the job also pay the certificate's "
        "price for each of those moments. The machine is never idle, so in any order the jobs together pay "
        "for all of its time, once. Each job pays at least what it would at its cheapest moment. The sum of "
        "these least payments, less the price of all the time, is the bound."
    ),
    "tails": (
        "The checker builds orders from the end. A job that is on time there may as well be last; otherwise "
        "it tries each job for which no longer, lighter and cheaper one is left. The jobs still to be placed "
        "together pay for all the time before, at the certificate's prices, and each pays at least what it "
        "would in its cheapest place. An order is dropped once that reaches the bound, and none is left."
    ),
    "on-time": (
        "Jobs that are on time stay so when they run first, by due date. So the checker takes the jobs in "
        "that order, each either on time or late, and drops a choice once its cost reaches the bound, "
        "counting the least that the remaining jobs must add at the certificate's prices on time. "
        "No choice is left at the end."
    ),
    **ANY_SHOP,
    **ONE_ORDER,
}
