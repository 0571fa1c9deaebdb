"""Why a bound holds, why a job is late and why a schedule is worse, in words that need no certificate."""
