"""The currents that the coupled walk keeps up to date, against a fresh solve."""

import numpy as np
import pytest

import fas
from fas.model.antenna.network import Network
from fas.search.tabu.circuit import Circuit

PORTS, ACTIVE = 36, 14


@pytest.fixture
def network():
    """Impedances that are not reciprocal, and a circuit with two empty slots."""
    ohms = np.random.default_rng(0).normal(0, 5, (PORTS, PORTS, 2)) @ (1, 1j) + 70 * np.eye(PORTS)
    problem = fas.Problem("6x6", ACTIVE, coupling=Network([3e9], ohms[None]), beams=(20, 30))
    port_in = np.r_[np.arange(ACTIVE), -1, -1]
    return problem.antenna.coupling.impedances[0] + 50 * np.eye(PORTS), Circuit(problem, 0, port_in), port_in


def solved(loaded, circuit, ports):
    return np.linalg.solve(loaded[np.ix_(ports, ports)], circuit.voltages[ports])


@pytest.mark.parametrize("size", [1, 2])
def test_currents_do_not_drift(network, size):
    (loaded, circuit, port_in), rng = network, np.random.default_rng(1)
    for _ in range(190):
        slots = rng.choice(np.flatnonzero(port_in >= 0), size, replace=False)
        circuit.switch(slots, None, circuit.trial(slots, None))
        port_in[slots] = -1
        ports = rng.choice(np.setdiff1d(np.arange(PORTS), port_in), size, replace=False)
        slots = np.flatnonzero(port_in < 0)[-size:]
        circuit.switch(slots, ports, circuit.trial(slots, ports))
        port_in[slots] = ports
    assert circuit.currents[port_in >= 0] == pytest.approx(
        solved(loaded, circuit, port_in[port_in >= 0]), rel=1e-5
    )


def test_the_slopes_of_a_switch(network):
    loaded, circuit, _ = network
    slopes = np.random.default_rng(2).normal(size=(PORTS, 1, 2)) @ (1, 1j)

    def cost(ports):
        return (slopes[ports] * solved(loaded, circuit, ports)).sum()

    active = np.arange(ACTIVE)
    removed = [(cost(np.delete(active, port)) - cost(active)).real for port in active]
    assert circuit.removal_slopes(slopes)[:ACTIVE] == pytest.approx(removed, rel=1e-4)

    typical = 1 / np.diag(np.linalg.inv(loaded[:ACTIVE, :ACTIVE])).mean()
    for port in range(ACTIVE, PORTS):
        ports = np.r_[active, port]
        own = 1 / np.linalg.inv(loaded[np.ix_(ports, ports)])[-1, -1]
        change = ((cost(ports) - cost(active)) * own / typical).real
        assert circuit.addition_slopes(slopes)[port] == pytest.approx(change, rel=1e-3, abs=1e-7)
