"""The least that any Numba program costs: import it, and call one cached kernel."""

import numba


@numba.njit(cache=True)
def doubled(number):
    return 2 * number


doubled(21)
