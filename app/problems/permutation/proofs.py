"""The certificates of `verify/permutation` in words."""

from schedcert.solving.methods import Proofs

PROOFS: Proofs = {
    "machine-pair": (
        "Suppose that only two of the machines ever made a job wait. Johnson's rule then gives the best "
        "order, and with the least work before the one and after the other it takes as long as the bound."
    ),
    "end-tree": (
        "Suppose that some job order ended before the bound. The proof builds it from both ends, trying "
        "every job that could come next at the front or at the back. A job cannot if some machine would then "
        "have too little time between the two ends for the jobs that are left. Every branch comes to a halt, "
        "so there is no such order."
    ),
    "end-tree-parts": (
        "Suppose that some job order ended before the bound. The proof builds it from both ends, trying "
        "every job that could come next, and every branch comes to a halt for lack of time on some machine. "
        "The branches are kept in files. The checker replays each file, and sees that it ends just where the "
        "next begins, so that no branch is left out."
    ),
    "positions": (
        "The job in any position ends no sooner than any chain of operations that leads to it, and so no "
        "sooner than the certificate's mean of such chains. That mean is a sum of charges, one for each job "
        "in its position. The certificate also puts a price on each job, which an order pays once and gets "
        "back. The cheapest way to fill the positions, even with jobs repeated, costs the bound."
    ),
    "walks": (
        "Every order is a walk through time, from one job's end to the next, with the set-up between them. "
        "The certificate puts a price on each job, which an order pays once and gets back. The cheapest "
        "walk, even with jobs left out or repeated, costs the bound."
    ),
    "prefixes": (
        "Suppose that some order cost less than the bound. The checker builds all its possible beginnings, "
        "one job at a time. It drops a beginning if the jobs that are left must bring the cost up to the "
        "bound, or if another beginning with the same jobs does at least as well. None is left at the end."
    ),
}
