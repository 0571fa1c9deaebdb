"""The linear rule of a sum: the jobs' costs at their earliest ends add up to at most the target."""

from schedcert.models.clauses.state import BY_COST, KIND_BITS, State
from schedcert.models.clauses.trail import raise_bound
from schedcert.numeric.compiling import inner_kernel


@inner_kernel
def job_cost(state: State, job: int, end: int) -> int:
    lateness = max(0, end * state.grid - state.due[job])
    return state.weight[job] * (min(lateness, 1) if state.counts_jobs else lateness)


@inner_kernel
def _latest_end(state: State, job: int, budget: int) -> int:
    """The last end at which a job that has a weight costs at most the budget, which is not negative."""
    affordable = budget // state.weight[job]
    if state.counts_jobs and affordable:
        return 2**31
    return (state.due[job] + affordable) // state.grid


@inner_kernel
def limit_ends(state: State) -> bool:
    """Let each job end no later than what the others leave of the target allows. False on a conflict."""
    bound = state.bound
    state.costs_changed = 0
    state.work += 6 * state.job_count
    total = 0
    newest = 0
    for job in range(state.job_count):
        side = state.first_end + 2 * job
        state.least_cost[job] = job_cost(state, job, bound[side])
        total += state.least_cost[job]
        if state.least_cost[job] and state.latest[side] > state.latest[state.first_end + 2 * newest]:
            newest = job
    if total > state.target:
        # The job whose cost rose last must end before it can.
        side = state.first_end + 2 * newest
        return raise_bound(state, side ^ 1, 2 - bound[side], (newest << KIND_BITS) + BY_COST)
    for job in range(state.job_count):
        side = state.first_end + 2 * job
        budget = state.target - total + state.least_cost[job]
        if job_cost(state, job, 1 - bound[side ^ 1]) > budget:
            value = 1 - _latest_end(state, job, budget)
            if not raise_bound(state, side ^ 1, value, (job << KIND_BITS) + BY_COST):
                return False
    return True


@inner_kernel
def explain_cost(state: State, event: int, limited: int) -> int:
    """The other jobs' ends that leave the `limited` job too little to end later. Returns the words written.

    What they cost beyond that is slack. It goes to make the newest of them older, and then weaker.
    """
    # By job: the end that the explanation rests on, and its event while that may still be given up, or -1.
    events = state.cost_events
    ends = state.cost_ends
    slack = job_cost(state, limited, 2 - state.needed[event]) - state.target - 1
    for job in range(state.job_count):
        side = state.first_end + 2 * job
        cause = state.latest[side]
        end = state.bound[side]
        while cause > event:
            end = state.bound_before[cause]
            cause = state.previous[cause]
        cost = 0 if job == limited else job_cost(state, job, end)
        slack += cost
        events[job] = cause if cost else -1
        ends[job] = end
    state.work += 4 * state.job_count
    put = 0
    while True:
        newest = 0
        for job in range(state.job_count):
            newest = job if events[job] > events[newest] else newest
        cause = events[newest]
        if cause < 0:
            break
        state.work += state.job_count
        cost = job_cost(state, newest, ends[newest])
        cost_before = job_cost(state, newest, state.bound_before[cause])
        if cost - cost_before <= slack:
            slack -= cost - cost_before
            ends[newest] = state.bound_before[cause]
            events[newest] = state.previous[cause] if cost_before else -1
        else:
            events[newest] = -1
            state.causes[put] = state.first_end + 2 * newest
            state.causes[put + 1] = ends[newest]
            put += 2
    # The rest of the slack is shared among the literals that stay.
    for at in range(0, put, 2):
        job = (state.causes[at] - state.first_end) >> 1
        cost = job_cost(state, job, state.causes[at + 1])
        share = slack // ((put - at) >> 1)
        state.causes[at + 1] = _latest_end(state, job, cost - share - 1) + 1
        slack -= cost - job_cost(state, job, state.causes[at + 1])
    return put
