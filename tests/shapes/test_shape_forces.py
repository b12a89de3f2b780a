"""The shape's force in every kernel, and the tori and periodic orbits that it gives."""

import numpy as np
import pytest
import torusscope as ts
from shapes.fixed_axes import ShapedMoon
from torusscope.core.stability.regimes import stabilities
from torusscope.systems.bodies.equilibria import libration_points

PHOBOS = {"primaries": "mars-phobos", "j2": 0.101, "c22": 0.0156}
ENCELADUS = {"primaries": "saturn-enceladus", "j2": 0.005526, "c22": 0.001576}
EUROPA = {"primaries": "jupiter-europa", "j2": 0.0004378, "c22": 0.0001317}
MOON = {"primaries": "earth-moon", "j2": 0.0002034, "c22": 2.24e-05}
# From heyoka: a start, its section, the rotation vector and its precision, and the km it keeps.
REFERENCE = [
    (EUROPA, [1.0027597735588314, 0.0010868437305539195, 0.0002605538962729511, 0.0269280605913603,
              -0.08005392521972537, 0.04609415249819138],
     "z", [0.0014519673, 0.0347024836, 0.0335873338], 7e-7, (1941.58, 2256.94)),
    (ENCELADUS, [0.9999998098890264, -0.0011779810934506563, 0.0004287500545443928,
                 -0.013525219304068536, 0, 0],
     "z", [0.0184314762, 0.1045273583, 0.0913014564], 1e-9, (295.45, 320.32)),
    (ENCELADUS, [1.0008945856327645, 0.0010663522071659793, 0, 0.00849139801551414,
                 -0.007125128942997402, 0.006786907852747513],
     "z", [0.0101954288, 0.122388516, 0.1090684067], 1e-9, (321.03, 365.6)),
    (PHOBOS, [1.0021330892530478, 0, 0, 0, -0.005764395018449652, 0],
     "y", [0.4709828837, 0.3923750669], 2e-8, (19.55, 30.11)),
]  # fmt: skip


def shaped(parameters, **more):
    return ts.make_system("er3bp-spatial", **parameters | more)


@pytest.mark.parametrize(
    ("parameters", "about", "elements"),
    [
        (PHOBOS | {"f0": 1.0}, "smaller", (35, 0.1, 160, 30, 40, 50)),
        (
            MOON | {"e": 0.4, "j2": 0.3, "c22": 0.1, "f0": -2.0},
            "smaller",
            (14_000, 0.2, 140, 9, 8, 7),
        ),
        (
            MOON | {"j2": 0.9, "c22": 0.9, "radius2_km": 30_000},
            "larger",
            (150_000, 0.2, 20, 9, 8, 7),
        ),
    ],
)
def test_every_kernel_follows_newtons_laws_on_fixed_axes(parameters, about, elements):
    system = shaped(parameters)
    start, f0 = ts.from_elements(system, about, *elements), system.section.time
    if system.frame.mu < 1e-7:  # so near Phobos, Kepler's speed does not hold an orbit
        start = np.array([1.0032, 0.0003, 0.0004, 0.0002, -0.0072, 0.0005])
    truth = ShapedMoon(system)
    expected = pytest.approx(truth.carry(start, f0, 2 * np.pi), abs=3e-9)
    assert system.orbit(start, 2).states[1] == expected
    assert system.orbits([start], 2).states[0, 1] == expected  # with variable steps
    assert system.orbits([start] * 8, 2).states[7, 1] == expected  # in lanes
    assert system.flow(start, f0, 2 * np.pi) == expected
    assert shaped(parameters, j2=0, c22=0).flow(start, f0, 2 * np.pi) != expected
    cut, first = system.return_map(start, "z", about)
    orbit = cut.orbit(first, 3)
    assert orbit.states[-1, :6] == pytest.approx(truth.carry(start, f0, orbit.span), abs=3e-9)


@pytest.mark.parametrize(("parameters", "start", "section", "rotation", "to", "km"), REFERENCE)
def test_a_reference_case_has_its_torus(parameters, start, section, rotation, to, km):
    torus = ts.find_torus(shaped(parameters), start, section=section).torus
    assert torus.dimension == len(rotation)
    labels = np.indices((5,) * len(rotation)).reshape(len(rotation), -1).T - 2
    gaps = (labels @ torus.rotation_vector - np.c_[rotation] + 0.5) % 1 - 0.5
    assert np.abs(gaps).min(axis=1).max() < to
    assert abs(np.linalg.det(labels[np.abs(gaps).argmin(axis=1)])) == pytest.approx(1)
    reach = ts.mission_summary(torus).distances[1]
    assert (reach.least_km, reach.greatest_km) == pytest.approx(km, abs=0.3)


@pytest.mark.slow
def test_a_lunar_orbit_that_a_point_mass_sends_into_the_surface_survives():
    start = [
        0.987849414390376,
        0.001691993546973614,
        0.006314605883384205,
        -1.358456648677696,
        0,
        0,
    ]
    assert ts.find_torus(shaped(MOON, j2=0, c22=0), start, section="z").status == "collided"
    reach = ts.mission_summary(ts.find_torus(shaped(MOON), start, section="z").torus).distances[1]
    # heyoka's 12 000 laps do not quite fill this torus.
    assert 0 < 2182.38 - reach.least_km < 0.4 and 0 < reach.greatest_km - 2818.98 < 0.4


def test_mmx_has_its_five_published_quasi_satellites():
    """Pushparaj, Baresi and Kawakatsu give their x and y in km, and their hours."""
    family = ts.find_family("dro", primaries="mars-phobos", shape="measured", e=0)
    published = [(100, 198.47, 7.59), (50, 94.41, 7.13), (30, 48.83, 5.76), (22, 30.81, 4.4)]
    for x, y, hours in [*published, (20, 26.69, 3.97)]:
        orbit = family.member(periapsis_km=x)
        assert orbit.ay_km == pytest.approx(y, abs=0.1)
        assert 24 * orbit.period_days == pytest.approx(hours, abs=0.01)


def test_the_jacobi_constant_and_the_libration_points_have_the_shape():
    system = shaped(PHOBOS, e=0)
    flow = system.section.flow
    states = system.orbit([1.0032, 0, 0.0004, 0, -0.0072, 0], 50).states
    assert np.ptp(flow.jacobi(states)) < 1e-14
    points = libration_points(system.frame)
    at_rest = np.array([[*place, 0, 0, 0, 0] for place in points.values()])
    assert np.abs(flow.rates(at_rest, 0.0)).max() < 1e-14
    # Hill's radius is 16.6 km, and the long axis pulls harder than a sphere would.
    assert 17.0 < 9376 * (points["L2"][0] - 1) < 17.5


def test_a_stability_map_has_the_lifetimes_of_the_accurate_map():
    system = shaped(ENCELADUS)
    starts = ts.from_elements(system, "enceladus", 340, 0.02, np.linspace(100, 175, 16))
    quick = stabilities(system, starts, 30)
    accurate = [system.orbit(start, 31).end_time or 30 for start in starts]
    assert quick.iterates == pytest.approx(accurate, abs=0.02)
    assert (stabilities(shaped(ENCELADUS, j2=0, c22=0), starts, 30).iterates < quick.iterates).any()


def test_newtons_torus_round_a_halo_of_enceladus_is_invariant_for_a_second_integrator():
    family = ts.find_family("l1-halo-north", **ENCELADUS)
    orbit = family.member(az_km=100)
    settings = {"method": "newton", "orbit_period": orbit.period, "amplitude_km": 2}
    outcome = ts.find_torus(family.system, orbit.state, **settings)
    assert (outcome.dimension, outcome.model) == (2, "three-body + J2, C22")
    first, last = ts.extrude(outcome.torus, [[0.3, 0.6]], [0, 1.5])[:, 0]
    assert ShapedMoon(family.system).carry(first, 0, 1.5) == pytest.approx(last, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["l2-butterfly-north", "dpo", "low-prograde-east", "l4-short"])
def test_a_family_of_europa_is_periodic_with_the_shape_and_near_the_point_masses(name):
    family = ts.find_family(name, **EUROPA, e=0)
    orbit = family.orbits[len(family.orbits) // 3]
    back = ShapedMoon(family.system).carry(orbit.state, 0, orbit.period)
    assert back == pytest.approx(orbit.state, abs=1e-7)
    plain = ts.find_family(name, primaries="jupiter-europa")
    assert family.orbits[0].period == pytest.approx(plain.orbits[0].period, rel=0.01)


@pytest.mark.slow
def test_a_libration_section_has_the_shapes_energy():
    section = ts.libration_section("L1", 3.000125, **ENCELADUS, e=0)
    ring = section.rings[1]
    assert section.system.section.flow.jacobi(ring.states) == pytest.approx(3.000125, abs=1e-9)
    assert section.find(ring.states[3, :2]).model == "three-body + J2, C22"
    assert "with the shape of Enceladus" in section.title


@pytest.mark.slow
def test_no_torus_of_fifty_seeded_starts_is_false():
    random, found = np.random.default_rng(43), 0
    for index in range(50):
        parameters, sizes = [(EUROPA, (1800, 3000)), (ENCELADUS, (300, 420))][index % 2]
        system = shaped(parameters)
        elements = random.uniform([sizes[0], 0, 140, 0, 0, 0], [sizes[1], 0.08, 178, 360, 360, 360])
        start = ts.from_elements(system, "smaller", *elements)
        torus = ts.find_torus(system, start, section="auto", time_budget=3).torus
        if torus is None or torus.period > 1:
            continue
        found += 1
        for theta in random.random((3, torus.dimension)):
            here, there = torus.states([theta, theta + torus.rotation_vector])
            flown = ShapedMoon(system).carry(here[:6], here[6], (there[6] - here[6]) % (2 * np.pi))
            assert np.linalg.norm(flown[:3] - there[:3]) < 1e-3 * system.frame.radii[1]
    assert found >= 35
