"""Bad case files get one short message that names the file, the key and the cause."""

import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fluxcheck as fc
from fluxcheck.examples import example_files
from problem.casefile import MAX_CASE_BYTES, case_from_tables, case_to_tables

GOOD = """length_unit = "mm"
[materials.iron]
mu_r = 100
[bodies.core]
shape = "box"
size = [5, 1, 1]
material = "iron"
[sources.coil]
kind = "coil"
axis = "x"
inner_radius = 1
outer_radius = 1.5
length = 2
turns = 10
current = 1
[outputs.h]
quantity = "h"
component = "x"
points = [[4, 0, 0]]
"""
BALL = '[bodies.ball]\nshape = "sphere"\nradius = 0.5\nmaterial = "iron"\ncenter = [{}, 0, 0]\n[outputs.h]'
FLAW = '[flaws.pit]\nshape = "sphere"\nradius = {}\nbody = "core"\ncenter = [0, 0, {}]\n[outputs.h]'


def loaded(folder, content):
    path = folder / "case.toml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return fc.load_case(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("size =", "sise =", "bodies.core.sise: unknown key; did you mean 'size'?"),
        ("shape =", "shpe =", "bodies.core.shape: missing; is 'shpe' a misspelling?"),
        ("[bodies.", "[body.", "body: unknown key; did you mean 'bodies'?"),
        ('length_unit = "mm"', "", 'length_unit: missing; add length_unit = "mm"'),
        ("[5, 1, 1]", "[5, 1, 1]\nrotate = 30", "bodies.core.rotate: must be a table with the keys axis, degrees"),
        ("[5, 1, 1]", "[5, 1, 1]\nrotate = {degres = 3}", "bodies.core.rotate.degres: unknown key; did you mean"),
        ("[[4, 0, 0]]", "[4, 0, 0]", "outputs.h.points: must be a list of points"),
        ("[[4, 0, 0]]", "[[4, 0, 0]]\nreference = {value = [1], imag = [1]}", "outputs.h.reference.imag: has no"),
        ('"box"\nsize = [5, 1, 1]', '"sphere"\nradius = 0.5\ninner_radius = 0.499999999', "bodies.core: has a wall"),
        ('"mm"', '"cm"', "length_unit: must be 'm', 'mm', 'um' or 'in'"),
        ("mu_r = 100", "mu_r = -1", "materials.iron.mu_r: must be greater than 0"),
        ("mu_r = 100", "mu_r = nan", "materials.iron.mu_r: must be a finite number"),
        ("mu_r = 100", 'mu_r = "100"', "materials.iron.mu_r: must be a valid number"),
        ("[5, 1, 1]", "[5, 0, 1]", "bodies.core.size[1]: must be greater than 0"),
        ("[5, 1, 1]", "[5, 1]", "bodies.core.size[2]: too few entries"),
        ("[5, 1, 1]", "[5, 1, 1e-9]", "bodies.core: is thinner than"),
        ('material = "iron"', 'material = "irn"', "bodies.core.material: no material is called 'irn'; did you mean"),
        ("outer_radius = 1.5", "outer_radius = 0.9", "sources.coil.inner_radius: must be less than outer_radius"),
        ("inner_radius = 1", "inner_radius = 0.6", "sources.coil: its winding cuts bodies.core"),
        ("[outputs.h]", BALL.format(2.9), "bodies.ball: overlaps bodies.core"),
        ("turns = 10", "turns = 10\nthickness = 1", "sources.coil.thickness: has no effect"),
        ("mu_r = 100", "mu_r = 100\nconductivity = 1e6", "materials.iron.conductivity: has no effect"),
        ("[materials", "frequency = 50\n[materials", "frequency: has no effect"),
        ("[outputs.h]", FLAW.format(0.1, 9), "flaws.pit: has no effect"),
        ("[outputs.h]", FLAW.format(9, 0), "flaws.pit: leaves nothing"),
        ('quantity = "h"', 'quantity = "leakage"', "outputs.h.quantity: needs a flaw"),
        ('component = "x"', "component = [0, 0, 0]", "outputs.h.component: must be"),
        ("[[4, 0, 0]]", "[[2.5, 0, 0]]", "outputs.h.points[0]: lies on the surface of 'core'"),
        ("[[4, 0, 0]]", "[[4e9, 0, 0]]", "outputs.h.points[0]: is over"),
        ("[[4, 0, 0]]", "[]", "outputs.h.points: must have at least 1"),
        ("mu_r = 100", "mu_r = ", "is not a TOML case file"),
    ],
)
def test_message(tmp_path, old, new, message):
    with pytest.raises(fc.InputError) as raised:
        loaded(tmp_path, GOOD.replace(old, new))
    assert str(raised.value).startswith(f"{tmp_path / 'case.toml'}: {message}")
    assert "\n" not in str(raised.value)


def test_touching_is_not_overlapping(tmp_path):
    assert list(loaded(tmp_path, GOOD.replace("[outputs.h]", BALL.format(3))).bodies) == ["core", "ball"]


def test_harmless_settings_get_a_notice(tmp_path):
    assert loaded(tmp_path, GOOD.replace("current = 1", "current = 0")).notices()[0].startswith("sources: every")
    rod = '"cylinder"\nradius = 0.5\nlength = 1\nrotate = {axis = "z", degrees = 9}'
    assert "rotate: has no effect" in loaded(tmp_path, GOOD.replace('"box"\nsize = [5, 1, 1]', rod)).notices()[0]
    assert loaded(tmp_path, GOOD + "[materials.spare]\nmu_r = 2").notices() == ["materials.spare: no body uses it"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "is empty"), (b"title = '\xe9'", "is not UTF-8"), (b"#" * (MAX_CASE_BYTES + 1), "the limit is")],
    ids=["empty", "encoding", "oversized"],
)
def test_unreadable_files(tmp_path, content, cause):
    with pytest.raises(fc.InputError, match=cause):
        loaded(tmp_path, content)


@pytest.mark.parametrize(
    "content",
    [GOOD.encode("utf-8-sig"), GOOD.encode("utf-16"), GOOD.replace("\n", "\r\n"), GOOD.replace('"mm"', '"MM"')],
    ids=["mark", "utf-16", "crlf", "capitals"],
)
def test_files_as_people_save_them(tmp_path, content):
    assert loaded(tmp_path, content) == loaded(tmp_path, GOOD)


@pytest.mark.parametrize("name", example_files())
def test_examples_survive_being_stored(name):
    case = fc.example(name)
    assert case_from_tables(case_to_tables(case)) == case


NUMBERS = st.one_of(st.floats(), st.integers(), st.booleans())
VALUES = st.one_of(NUMBERS, st.text(max_size=3), st.lists(NUMBERS, max_size=4), st.just({}), st.just([[1]]))


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.data())
def test_any_value_anywhere_is_accepted_or_named(data):
    table = tables = tomllib.loads(GOOD)
    key = data.draw(st.sampled_from(sorted(table)))
    while isinstance(table[key], dict) and data.draw(st.integers(0, 9)):
        table = table[key]
        key = data.draw(st.sampled_from(sorted(table)))
    table[key] = data.draw(VALUES)
    try:
        case = case_from_tables(tables)
    except fc.InputError as error:
        assert error.key and error.cause
    else:
        assert case_from_tables(case_to_tables(case)) == case


def test_an_error_from_a_file_has_its_file_and_key_apart(tmp_path):
    (path := tmp_path / "case.toml").write_text(GOOD.replace("turns = 10", "turns = -1"))
    with pytest.raises(fc.InputError) as caught:
        fc.load_case(path)
    assert (caught.value.file, caught.value.key) == (str(path), "sources.coil.turns")


def test_a_scanning_coil_may_share_its_space_with_another_winding():
    case = fc.example("team15")
    assert len(case.replace(sources=case.sources | {"pickup": case.sources["probe"]}).coils) == 2


def test_the_second_core_of_a_pair_cannot_be_removed():
    case = fc.example("gradiometer-scan")
    with pytest.raises(fc.InputError, match=r"signal\.minus: is removed"):
        case.replace(materials=case.materials | {"steel": fc.LowCarbonSteel()}, remanence={"remove": ["trailing"]})
