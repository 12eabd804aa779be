"""Markov links that are slow, periodic, nearly full or written down in odd ways."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from oracles import assert_ratio
from scipy import linalg, sparse, stats

import xurllc_edu as xu

pytestmark = pytest.mark.filterwarnings("error")
TWO_STATES = np.array([[0.99, 0.01], [0.2, 0.8]])
EVERY_OTHER = [[0, 1], [1, 0]]


def solve_without_subtracting(stay, leave):
    """(I - stay)^-1 @ leave, where the rows of the two together sum to 1."""
    n = len(stay)
    both = np.hstack([stay, leave])
    for k in range(n):
        both[k, k] = 0
        both[k] /= both[k].sum()
        shares = both[:, k].copy()
        both[:, k] = 0
        both += np.outer(shares, both[k])
    return both[:, n:]


def by_logarithmic_reduction(arriving, link, longest, message=0):
    """P(Q + message > S(t, t + w)), where Q is the highest point of the walk run backwards.

    The walk is cut into levels so wide that it never skips one, and their width is then doubled.
    """
    law, error, packet = link.stationary, link.error, int(link.bits)
    backwards = link.transitions.T * law / law[:, None]
    width = max(packet, len(arriving) - 1)
    moves = np.zeros((width, len(law), 3 * width, len(law)))
    for start in range(width):
        for bits, chance in enumerate(arriving):
            moves[start, :, width + start + bits] += chance * backwards * error
            moves[start, :, width + start + bits - packet] += chance * backwards * (1 - error)
    down, stay, up = np.hsplit(moves.reshape(width * len(law), -1), 3)
    ever_up, path = 0, np.eye(len(stay))
    while up.max() > 1e-100:
        down, up = np.hsplit(solve_without_subtracting(stay, np.hstack([down, up])), 2)
        ever_up, path = ever_up + path @ up, path @ down
        down, stay, up = down @ down, down @ up + up @ down, up @ up
    above, tail = np.ones(len(stay)), [np.ones((message, len(law)))]
    for _ in range(longest + 1):
        above = ever_up @ above
        tail.append(above.reshape(width, -1)[::-1])
    tail, by_delay = np.vstack(tail) * law, []
    for _ in range(longest + 1):
        by_delay.append(tail[0].sum())
        tail = (error * tail[:-packet] + (1 - error) * tail[packet:]) @ link.transitions
    return np.array(by_delay)


def hard_link(kind, rng):
    n, rare = 2 * rng.integers(1, 4), 10 ** -rng.uniform(2, 11)
    mixing, cycle = rng.dirichlet(np.ones(n), n), np.roll(np.eye(n), 1, axis=1)
    cluster = np.arange(n) % 3
    moves = {
        "slow": np.eye(n) + rare * mixing,
        "clusters": mixing * np.where(cluster[:, None] == cluster, 1, rare),
        "many speeds": np.eye(n) + mixing * 10 ** -rng.uniform(0, 10, (n, n)),
        "periodic": cycle,
        "nearly periodic": cycle + rare * mixing,
        "slow and periodic": np.kron(np.eye(n // 2) + rare, EVERY_OTHER),
    }[kind]
    error = [rng.choice([0, 1, rng.random(), rare]) for _ in range(n - 1)]
    return xu.MarkovService(moves / moves.sum(axis=1, keepdims=True), 3, [0, *error])


@pytest.mark.parametrize("load", [1e-3, 0.6, 0.999, 1 - 1e-7])
@pytest.mark.parametrize(
    "kind", ["slow", "clusters", "many speeds", "periodic", "nearly periodic", "slow and periodic"]
)
def test_hard_links_against_logarithmic_reduction(kind, load):
    link = hard_link(kind, np.random.default_rng([len(kind), int(1000 * load)]))
    chance = load * link.mean_bits / 5
    expected = by_logarithmic_reduction([1 - chance, 0, 0, 0, 0, chance], link, 8, message=5)
    queue = xu.MessageArrivals(5, chance), link, range(9)
    np.testing.assert_allclose(xu.message_delay_tail(*queue), expected, rtol=1e-5, atol=1e-90)


@pytest.mark.parametrize("load", [0.7, 1 - 2e-5])
@pytest.mark.parametrize(("size", "packet", "error"), [(8, 3, [0, 1, 0]), (2, 1, [0, 0])])
def test_a_periodic_link_that_decides_whether_the_backlog_is_even(size, packet, error, load):
    link = xu.MarkovService(np.roll(np.eye(len(error)), 1, axis=1), packet, error)
    chance = load * link.mean_bits / size
    arriving = np.bincount([0, size], [1 - chance, chance])
    queue = xu.MessageArrivals(size, chance), link, range(9)
    assert_ratio(xu.message_delay_tail(*queue), by_logarithmic_reduction(arriving, link, 8, size))


def test_poisson_arrivals_on_a_slow_link_against_logarithmic_reduction():
    link = hard_link("slow", np.random.default_rng(0))
    mean = 0.8 * link.mean_bits
    expected = by_logarithmic_reduction(stats.poisson.pmf(np.arange(22), mean), link, 8)
    assert_ratio(xu.exact_delay_tail(xu.PoissonArrivals(mean), link, range(9)), expected, 1e-5)


def test_a_nearly_decomposable_chain():
    moves = [[1 - 1e-7, 1e-7], [1e-7, 1 - 1e-7]]
    expected = by_logarithmic_reduction(
        [0.75, 0, 0.25], xu.MarkovService(moves, 1, [0.01, 0.5]), 40, message=2
    )
    queue = xu.MessageArrivals(160, 0.25), xu.MarkovService(moves, 80, [0.01, 0.5])
    assert_ratio([xu.message_delay_tail(*queue, 40), expected[40]], 0.495940, 1e-6)


def test_sixty_states_that_last_100_000_slots():
    link = xu.slow_fading_service(xu.Scenario(), 100, 11, 1e5, 0)
    # The value is from logarithmic reduction, which is too slow to run here on 60 states.
    assert_ratio(xu.message_delay_tail(xu.MessageArrivals(256, 0.15), link, 10), 0.012645246, 1e-6)


def test_spells_too_long_for_a_float_are_refused():
    moves = np.eye(3) + 1e-20 * np.array([[0, 1, 0], [1, 0, 2], [1, 1, 0]])
    link = xu.MarkovService(moves, 3, [0.01, 0.9, 0.3])
    with pytest.raises(ValueError, match="spells"):
        xu.message_delay_tail(xu.MessageArrivals(4, 0.3), link, 6)


@pytest.mark.parametrize(
    ("bits", "chance", "moves", "error", "expected"),
    [
        (40, 1, EVERY_OTHER, [0, 1], [1, 0.5, 0, 0]),
        (40, 0.5, EVERY_OTHER, [0, 1], [1, 0.5, 0, 0]),
        (20, 1, np.roll(np.eye(4), 1, axis=1), [0, 1, 1, 1], [1, 0.75, 0.5, 0.25]),
        (40, 1, np.roll(np.eye(4), 1, axis=1), [0, 0, 1, 1], [1, 0.75, 0.25, 0]),
        (40, 1, [[0, 0.3, 0.7], [1, 0, 0], [1, 0, 0]], [0, 1, 1], [1, 0.5, 0, 0]),
        (40, 1, [[0.5, 0.5, 0], [0, 0, 1], [0, 1, 0]], [0.3, 0, 1], [1, 0.5, 0, 0]),
        # These are as full, but chance moves the backlog, and so it wanders off.
        (40, 1, [[0.5, 0.5], [0.5, 0.5]], [0, 1], [1, 1, 1, 1]),
        (80, 0.5, EVERY_OTHER, [0, 1], [1, 1, 1, 1]),
        (41, 1, EVERY_OTHER, [0, 1], [1, 1, 1, 1]),
    ],
)
def test_links_that_run_like_clockwork(bits, chance, moves, error, expected):
    queue = xu.MessageArrivals(bits, chance), xu.MarkovService(moves, 80, error)
    np.testing.assert_allclose(xu.message_delay_tail(*queue, range(4)), expected, rtol=1e-9)


@pytest.mark.parametrize("order", [np.arange(128), np.arange(128)[::-1], np.arange(128) * 37 % 128])
def test_states_more_than_1e308_times_as_likely_as_others(order):
    moves = 0.5 * np.eye(128, k=1) + 0.001 * np.eye(128, k=-1)
    moves += np.diag(1 - moves.sum(axis=1))
    link = xu.MarkovService(moves[np.ix_(order, order)], 60, np.linspace(1, 0, 128)[order])
    law = [float(mpmath.mpf(500) ** k * 499 / (500**128 - 1)) for k in order.tolist()]
    np.testing.assert_allclose(link.stationary, law, rtol=1e-10, atol=1e-300)
    assert_ratio(link.mean_bits, 59.99905, 1e-7)


class Table:
    """As much of a pandas DataFrame as matters here."""

    def __init__(self, values, index, columns):
        self.values, self.index, self.columns = values, index, columns

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values, dtype)


@pytest.mark.parametrize(
    "moves",
    [
        TWO_STATES.view(np.matrix),
        sparse.csr_matrix(TWO_STATES),
        sparse.coo_array(TWO_STATES),
        TWO_STATES.astype(np.float32),
        [[Fraction(99, 100), Fraction(1, 100)], [Fraction(1, 5), Fraction(4, 5)]],
        Table(TWO_STATES, ["good", "bad"], ["good", "bad"]),
        linalg.expm(linalg.logm(TWO_STATES)),
    ],
)
@pytest.mark.parametrize("error", [[0.01, 0.9], [[0.01], [0.9]], [[0.01, 0.9]]])
def test_ordinary_ways_of_writing_a_matrix_work(moves, error):
    link = xu.MarkovService(moves, 60, error)
    assert type(link.transitions) is np.ndarray
    assert_ratio(link.mean_bits, 60 * (20 * 0.99 + 0.1) / 21, 1e-6)


def test_rounding_below_0_and_matrices_of_truth_values_work():
    for moves in ([[-1e-17, 1 + 2e-16], [1, 0]], ~np.eye(2, dtype=bool)):
        assert xu.MarkovService(moves, 60, [0, 1]).transitions.tolist() == EVERY_OTHER


@pytest.mark.parametrize(
    ("moves", "cause"),
    [
        ([[0.99, 0.01], [1]], "rows of different lengths"),
        ([np.ones(2) / 2, np.ones(1)], "rows of different lengths"),
        ([["0.99", "0.01"], ["0.2", "0.8"]], "text"),
        ("0.99 0.01; 0.2 0.8", "text"),
        (TWO_STATES + 0j, "complex"),
        ([[0.33, 0.66], [0.2, 0.8]], "rounded"),
        (TWO_STATES.T, "transposed"),
        (100 * TWO_STATES, "percentages"),
        (100 * TWO_STATES.T, "percentages, and transposed"),
        ([[950, 12], [12, 26]], "counts"),
        ([[0.95, 0.012], [0.012, 0.026]], "pairs of states"),
        (TWO_STATES - np.eye(2), "rates.*expm"),
        ([[1.1, -0.1], [0.2, 0.8]], "negative"),
        ([[1, 0], [0, 0]], "never visited"),
        ([[1, 0], [np.nan, np.nan]], "never visited"),
        ([[0, 0.01], [0.2, 0]], "chance of staying"),
        (Table(TWO_STATES[:, ::-1], ["good", "bad"], ["bad", "good"]), "same order"),
        ({"good": {"good": 1}}, "square matrix"),
    ],
)
def test_a_slip_in_a_matrix_is_named(moves, cause):
    with pytest.raises(ValueError, match=f"transitions.*{cause}"):
        xu.MarkovService(moves, 60, [0.01, 0.9])
