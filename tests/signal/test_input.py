"""A wrong probe gets a message that names the key and the cause."""

import json

import pytest

from problem.case import Case
from problem.errors import InputError
from problem.tables import build
from tests.signal.cases import tables

VOLTAGE = {"current": None, "voltage": 9}


@pytest.mark.parametrize(
    ("probe", "message"),
    [
        ({"current": None}, "current: missing"),
        (VOLTAGE, "resistance: missing"),
        ({"voltage": 3}, "voltage: has no effect on a current drive"),
        ({"resistance": 3}, "resistance: has no effect on a current drive"),
        ({"pickup_resistance": 3}, "pickup_resistance: has no effect on an open output"),
        ({"load_capacitance": 1e-9}, "pickup_resistance: missing.*never settles"),
        ({"load_resistence": 5}, "load_resistence: .*load_resistance"),
        ({"frequency": -1}, "frequency"),
        ({"field_frequency": 50}, "field_frequency: is below"),
        ({"field_frequency": 5e4}, "field_frequency: .*sidebands overlap"),
        ({"field_frequency": 12345}, "field_frequency: must repeat"),
        ({"cores": ["left", "left"]}, "cores: must name two"),
        ({"cores": ["left", "rigth"]}, "cores: .*'right'"),
        ({"carries": ["left"]}, "carries: 'left' is already"),
        ({"depth": None}, "depth: missing"),
        ({"width": 1, "depth": 1}, "depth: has no effect"),
    ],
)
def test_the_probes_keys(probe, message):
    with pytest.raises(InputError, match=rf"outputs\.signal\.probe\.{message}"):
        build(Case, tables(**probe))


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ({"probe": None}, "probe: missing"),
        ({"probe_of": "signal"}, "probe_of: has no effect"),
        ({"probe": None, "probe_of": "other"}, "probe_of"),
        ({"fields": [1], "offsets": [[0, 0, 0]]}, "fields: cannot be varied together"),
        ({"fields": [1.0] * 501}, "fields: .*500"),
        ({"harmonic": 3, "detector": "synchronous"}, "detector: needs an even harmonic"),
        ({"quantity": "fluxgate_sensitivity", "harmonic": 1}, "harmonic: must be even"),
    ],
)
def test_the_outputs_keys(output, message):
    with pytest.raises(InputError, match=rf"outputs\.signal\.{message}"):
        build(Case, tables(output))


@pytest.mark.parametrize(
    ("section", "name", "entry", "message"),
    [
        ("materials", "ribbon", {"mu_r": 2000}, "must saturate"),
        ("materials", "ribbon", {"model": "low-carbon-steel"}, "the probe's coercivity"),
        ("sources", "left-drive", {"kind": "uniform", "h": [0, 0, 1]}, "exactly one coil"),
        ("sources", "left-drive", tables()["sources"]["left-drive"] | {"current": 1}, "current to 0"),
        ("sources", "left-drive", tables()["sources"]["left-drive"] | {"axis": [0, 0, -1]}, "the same way"),
    ],
)
def test_what_cannot_be_a_core(section, name, entry, message):
    data = tables()
    data[section][name] = entry
    with pytest.raises(InputError, match=rf"probe\.cores: .*{message}"):
        build(Case, data)


def test_a_case_with_a_probe_survives_json():
    case = build(Case, tables({"fields": [1, 2]}, load_resistance=50, coercivity=3))
    assert build(Case, json.loads(case.model_dump_json(exclude_defaults=False))) == case


def test_a_misspelt_core_is_named_whichever_output_comes_first():
    keys = tables(cores=["left", "rigth"])
    keys["outputs"] = {"first": {"quantity": "fluxgate_sensitivity", "probe_of": "signal"}} | keys["outputs"]
    with pytest.raises(InputError, match=r"^outputs\.signal\.probe\.cores: .*'right'"):
        build(Case, keys)
