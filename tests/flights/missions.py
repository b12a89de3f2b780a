"""Real spacecraft's states, as published, and files made from them."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

import numpy as np
from mission.sky_truth import preset_torus
from torusscope import ExportOptions, fly
from torusscope.core.newton.open_arcs import Arcs

DAY = 86400
# Two perilunes of NASA's reference for the Gateway: TDB seconds past J2000, and km about the Moon.
GATEWAY = np.array([
    [911282822.4185674, -272.4393116305, -1294.277275602275, 3121.413615414698,
     1.4114620902212163, -0.8641041393636996, -0.23510266730818363],
    [911850028.9700515, -529.0577454815502, -1267.624640306516, 3026.4877416733652,
     0.9699127740646798, 1.2045236831837944, 0.67405654423181],
])  # fmt: skip
GATEWAY_EPOCH = (datetime(2000, 1, 1, 12) + timedelta(seconds=GATEWAY[0, 0])).isoformat()
# CAPSTONE about the Moon, by JPL Horizons, at 2022-11-25 TDB and 6.5 days later.
CAPSTONE = np.array([
    [-1.698314075642353e04, 2.121355842423040e04, -5.803563045379420e04,
     -4.457645856905286e-02, -5.137482728591616e-02, 1.416421540429468e-01],
    [6.130628843185916e03, 1.858222982260828e04, -6.050307947725966e04,
     -9.475123996462520e-03, -1.211080632193254e-01, 1.097915911108479e-01],
])  # fmt: skip


@cache
def capstone_flight():
    options = ExportOptions(epoch="2022-11-25", area_to_mass=0.025)
    return fly(CAPSTONE[0], options, span_days=6.5, centre="moon")


@cache
def nrho_flight():
    return fly(preset_torus("nrho-9-2"), ExportOptions(epoch="2030-01-01"), span_days=30)


def with_burn(flight, day=10.0, m_s=(3.0, -4.0, 12.0)):
    first, time = flight.arcs.between(0.0, day * DAY), day * DAY
    after = first.states[-1] + np.append([0, 0, 0], m_s) / 1000
    states = np.vstack([first.states, after, flight.arcs.flow.carry(after, time, 5 * DAY)])
    arcs = Arcs(flight.arcs.flow, np.append(first.times, [time, time + 5 * DAY]), states)
    return replace(flight, arcs=arcs.subdivided())


def horizons_text(days, states, centre="Moon (301)", frame="ICRF", units="KM-S", kind="GEOMETRIC"):
    stars = "*" * 30
    lines = [
        stars,
        f"Center body name: {centre}   {{source: test}}",
        "Center-site name: BODY CENTER",
    ]
    lines += [f"Output units    : {units}", f"Output type     : {kind}"]
    lines += [f"Reference frame : {frame}", stars]
    lines += ["JDTDB", "   X     Y     Z", "   VX    VY    VZ", stars, "$$SOE"]
    for day, state in zip(days, states.tolist(), strict=True):
        lines.append(f"{2459908.5 + day:.9f} = A.D. 2022-Nov-25 00:00:00.0000 TDB")
        lines += [
            " X ={!r} Y ={!r} Z ={!r}".format(*state),
            " VX={3!r} VY={4!r} VZ={5!r}".format(*state),
        ]
    return "\n".join([*lines, "$$EOE", ""])


def xml_text(oem_text):
    """An OEM's keyword form as XML."""
    rows = [line.split() for line in oem_text.splitlines()]
    keys = {row[0]: " ".join(row[2:]) for row in rows if row[1:2] == ["="]}
    names = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    known = ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM", "USEABLE_START_TIME", "USEABLE_STOP_TIME")
    meta = "".join(f"<{k}>{keys[k]}</{k}>" for k in known if k in keys)
    vectors = (
        "".join(f"<{name}>{word}</{name}>" for name, word in zip(names, row, strict=True))
        for row in rows
        if row and row[0][0].isdigit()
    )
    data = "".join(f"<stateVector>{vector}</stateVector>\n" for vector in vectors)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<oem xmlns="urn:ccsds:schema:ndmxml" '
        f'id="CCSDS_OEM_VERS" version="2.0"><body><segment><metadata>{meta}</metadata>\n'
        f"<data>{data}</data></segment></body></oem>"
    )


def field_text(field, layout):
    """In the layout of the PDS, the ICGEM or GMAT."""
    terms = [
        (n, m, field.coefficients[n, m]) for n in range(2, field.degree + 1) for m in range(n + 1)
    ]
    if layout == "cof":
        sizes = "".join(f"{x:21.14e}" for x in (field.gm * 1e9, field.radius * 1e3, 1))
        rows = [
            f"RECOEF  {n:3}{m:3}   {c.real:21.14e}" + (f"{-c.imag:21.14e}" if m else "")
            for n, m, c in terms
        ]
        heading = f"POTFIELD{field.degree:3}{field.degree:3}  0{sizes}"
        return "\n".join(["COMMENT   1", "CCCC a test", heading, *rows, "END"])
    if layout == "pds":
        rows = [f"{n:5},{m:5},{c.real: .12e},{-c.imag: .12e}, 0.0, 0.0" for n, m, c in terms]
        return "\n".join([f"{field.radius}, {field.gm}, 0.0, 99, 99, 1, 0.0, 0.0", *rows])
    rows = [f"gfc {n} {m} {c.real:.12e} {-c.imag:.12e}".replace("e", "D") for n, m, c in terms]
    heading = f"gravity_constant {field.gm * 1e9}\nradius {field.radius * 1e3}\nend_of_head ====="
    return "\n".join([heading, "gfc 0 0 1.0 0.0", *rows])
