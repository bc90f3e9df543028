"""Look-alikes of other programs' exports give the values that they hold, or a message that names the cure."""

import numpy as np
import openpyxl
import pytest

import fluxcheck as fc
from problem.schema import MU0
from tests.readers.coil import POINTS, Z, b_on_axis, coil_case, h_on_axis, reading, rows

DENSE = np.arange(-4, 21) / 2
LINE = np.arange(17) / 2
COMSOL = "% Model:              coil.mph\n% Dimension:          3\n% Nodes:              3\n% Length unit:        {}\n"
GRID = "Grid Output Min: [0mm 0mm -2mm] Max: [0mm 0mm 10mm] Grid Size: [1mm 1mm 0.5mm]"

STATIC = {
    "COMSOL text": COMSOL.format("mm") + "% x        y        z        mf.Bz (T)\n" + rows("0   0   {z}   {b:E}"),
    "COMSOL, crowded": COMSOL.format("cm")
    + "% x y z mf.Bx (G) @ I=1, n=2 mf.Bz (G) @ I=1, n=2 mf.normB (G) @ I=1, n=2\n"
    + rows("0 0 {cm} 1 {g} 1", cm=Z / 10),
    "COMSOL CSV": "% Model,a.mph\n% Length unit,m\n% x,y,z,mf.Hz (A/m),mf.normB (T)\n" + rows("0,0,{m},{h},1"),
    "COMSOL, renamed": COMSOL.format("m") + "% x,y,z,value (T)\n" + rows("0,0,{m},{b}"),
    "COMSOL table": "% Table: Point Evaluation\n% z (mm)    Magnetic flux density, z component (mT) Temperature (K)\n"
    + rows("{z}    {mt}    293.15"),
    "COMSOL, axisymmetric": COMSOL.format("µm")
    + "% r  z  mf.Br (T)  mf.Bz (T)\n"
    + rows("0 {um} 0 {b}", um=1e3 * Z)
    + "1000 0 NaN NaN\n",
    "COMSOL cut line": COMSOL.format("mm") + "% cln1x   mfnc.Bz (mT)\n" + rows("{z} {mt}", LINE),
    "Maxwell report": '"Distance [mm]","Bz [mTesla]"\n' + rows("{z},{mt}", LINE),
    "Maxwell, varied": '"Z [meter]","Mag_B [tesla]","Hz [kA_per_meter] - I=\'1A\'"\n'
    + rows("{m},1,{k}", k=h_on_axis(Z) / 1e3),
    "Maxwell vectors": f'{GRID}\nX, Y, Z, Vector data "Smooth(<Bx,By,Bz>)"\n' + rows("0 0 {m:e}  0 0 {b:e}", DENSE),
    "Maxwell scalars": f'{GRID} Unit: "mm"\nX, Y, Z, Scalar data "ScalarZ(<Hx,Hy,Hz>)"\n'
    + rows("0 0 {z:e}  {h:e}")
    + "0 0 99 Nan\n",
    "GetDP Table": rows("15 3171  0 0 {m}  {m} 0 0   0 0 {b}  ", DENSE),
    "GetDP SimpleTable": rows("0 0 {m}   {b}  "),
    "FEMM": "% Column 0: Length, inches\n% Column 1: B.t, Tesla\n" + rows("{i:.8e}\t{b:.8e}\t", LINE, i=LINE / 25.4),
    "ParaView": '"magnetic flux density:0","magnetic flux density:2","Points:0","Points:2"\n' + rows("0,{b},0,{z}"),
    "a saved line": "z value\n" + rows("{z} {b}"),
    "centimetres": "z (cm),value (T)\n" + rows("{cm},{b}", cm=Z / 10),
    "extra rows": "z (mm),value (T)\n" + rows("{z},{b}", DENSE),
    "gauss": "z (mm),value (G)\n" + rows("{z},{g}"),
    "gaussmeter": "Model,475\nRange,3\n\nTime,Position (mm),Field (G),Temp (C)\n" + rows("12:00:01,{z},{g},21.5"),
    "magnetometer": "z (mm);X (µT);Y (µT);Z (µT)\n" + rows("{z};0;0;{u}", u=1e6 * b_on_axis(Z)).replace(".", ","),
    "units below": "z\tBz\nmm\tmT\n" + rows("{z}\t{mt}"),
    "units twice": "z (mm),Bz (mT)\nmm,-\n" + rows("{z},{mt}"),
    "units in the cells": "n,z,Bz\n" + rows("1,{z}mm,{mt} mT"),
    "line breaks in cells": '"z\n(mm)","Bz\n(mT)",note\n' + rows('{z},{mt},"two\nlines"'),
    "look-alikes beside": "Reading,z,Magnitude (mT),dBz (mT),Signal (V),Bz (mT)\n" + rows("7,{z},9,9,9,{mt}"),
    "ruled": "z [mm]   Bz [mT]\n------   -------\n" + rows("{z}   {mt}"),
    "a unit in the title": "All values in mT\nz,value\n" + rows("{z},{mt}"),
    "a total": "z (mm),Bz (mT)\n" + rows("{z},{mt}") + "Mean,6.5\nMeasured on bench 2\n",
    "russian": "Ток 1 А\nz, мм;Вz, мТл\n" + rows("{z};{mt}").replace(".", ","),
    **{
        heading: f"{heading},value\n" + rows("{z},{b}", Z[::-1])
        for heading in ("z_mm", "z/mm", '"z, mm"', "z, mm", "z in mm", "zpos", "probe z (mm)", "height (mm)")
    },
}


@pytest.mark.parametrize("content", STATIC.values(), ids=STATIC)
def test_a_static_export_gives_the_field_on_the_axis(tmp_path, content):
    assert reading(tmp_path, content).values == pytest.approx(b_on_axis(Z), rel=1e-6)


def test_exports_agree_with_a_solver(tmp_path):
    for name, key in (("a.txt", "COMSOL text"), ("b.csv", "Maxwell report"), ("c.fld", "Maxwell vectors")):
        (tmp_path / name).write_text(STATIC[key])
        assert fc.check(coil_case(), ("bie", str(tmp_path / name))).verdict == "agree"


def test_elmer_names_its_columns_in_a_file_beside(tmp_path):
    names = ["Iteration step", "Node index", *(f"coordinate {i}" for i in "123")]
    names += [f"magnetic {field} {i}" for field in ("flux density e", "flux density", "field strength") for i in "123"]
    legend = "".join(f"{number:3}: {name}\n" for number, name in enumerate(names, 1))
    (tmp_path / "line.dat.names").write_text(f"Elmer version: 9.0\n     25 polyline nodes for each step\n{legend}")
    steps = rows(" 1 7 0 0 {m:E} 0 0 1 0 0 1 0 0 1") + rows(" 2 7 0 0 {m:E} 0 0 1 0 0 {b:E} 0 0 1")
    with pytest.raises(
        fc.InputError, match="line 4: has another value at the place of line 1; choose rows by adding :1="
    ):
        reading(tmp_path, steps, name="line.dat")
    assert reading(tmp_path, steps, ":1=2", name="line.dat").values == pytest.approx(b_on_axis(Z), rel=1e-6)


PHASOR = b_on_axis(Z) * (0.8 - 0.6j)
PARTS = {"re": PHASOR.real, "im": PHASOR.imag, "later": -PHASOR.imag}
HARMONIC = {
    "COMSOL": "% z   mf.Bz (T) @ freq=50   mf.Bz (T) @ freq=1000\n" + rows("{z} 1+1i {re:E}{im:+E}i", **PARTS),
    "COMSOL, in parts": "% z,real(mf.Bz) (T),imag(mf.Bz) (T)\n" + rows("{z},{re},{im}", **PARTS),
    "Maxwell": f'{GRID}\nX, Y, Z, Complex Vector data "<Bx,By,Bz>"\n' + rows("0 0 {m} 1 2 3 4 {re} {im}", **PARTS),
    "Maxwell, two instants": "\"Z [mm]\",\"Bz [] - Freq='1kHz' Phase='0deg'\",\"Bz [] - Freq='1kHz' Phase='90deg'\"\n"
    + rows("{z},{re},{later}", **PARTS),
    "GetDP": rows("15 1  0 0 {m}  0 0 0  1 2 {re} 3 4 {im}", **PARTS),
    "FEMM": "% Column 0: Length, mm\n% Column 1: |H.t|, Amp/m\n% Column 2: Re[H.t], Amp/m\n% Column 3: Im[H.t], Amp/m\n"
    + rows("{z}\t{h}\t{re}\t{im}\t", re=PHASOR.real / MU0, im=PHASOR.imag / MU0),
    "a lock-in": "z (mm),amplitude (mT),phase (deg)\n" + rows("{z},{mt},-36.869898"),
    "a benchmark": "z_mm,Bz_T_50Hz_wt0,Bz_T_50Hz_wt90,Bz_T_1kHz_wt0,Bz_T_1kHz_wt90\n"
    + rows("{z},1,1,{re},{later}", **PARTS),
}


@pytest.mark.parametrize("content", HARMONIC.values(), ids=HARMONIC)
def test_a_harmonic_export_gives_the_phasor(tmp_path, content):
    assert reading(tmp_path, content, case=coil_case(1000.0)).values == pytest.approx(PHASOR, rel=1e-6)


@pytest.fixture(scope="module")
def over_plate():
    return coil_case(1000.0, dz=fc.ImpedanceChange(coil="drive"))


def traces(parameter, *values):
    block = (
        '"TRACE: {}"\n"FORMAT: LINEAR"\n\n"Frequency"\t"Data Trace Real"\t"Data Trace Imag"\n5e2\t1\t0\n1e3\t{}\t0\n'
    )
    return f'"4294A REV1.11"\n"MEASURE PARAMETER: {parameter}"\n' + "".join(map(block.format, "AB", values))


@pytest.mark.parametrize(
    "content",
    [
        "!Analyser,E4990A\n!Date: 1\n\nBEGIN CH1_DATA\nFrequency(Hz), |Z|(Ohm)-data, theta-z(deg)-data\n"
        "+5.0E+02, +1.0E+00, +0.0E+00\n+1.0E+03, +5.0E+00, -5.3130102E+01\nEND\n",
        "Frequency(Hz), R(Ohm)-data, X(Ohm)-data\n1000,3,-4\n2000,1,1\n",
        "Freq/kHz, Z'/ohm, Z\"/ohm, Z/ohm, Phase/deg\n\n1, 3, -4, 5, -53.1\n",
        "f (Hz)\tRe(Z)\t-Im(Z)\n1000\t3\t4\n",
        "dL_uH,dR_mOhm\n-636.61977,3000\n",
        '"Freq [kHz]","Matrix1.L(coil,coil) [mH]","Matrix1.R(coil,coil) [ohm]"\n1,-0.63661977,3\n',
        traces("IMPEDANCE MAG PHASE (DEG)", 5, -53.130102),
    ],
)
def test_an_analysers_file_gives_the_impedance_at_the_cases_frequency(tmp_path, over_plate, content):
    found = reading(tmp_path, content, case=over_plate)
    assert found.values == pytest.approx([3 - 4j], rel=1e-6)
    assert any("background subtracted" in notice for notice in found.notices) != content.startswith("dL")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("f (Hz),R (ohm),X (ohm)\n900,3,4\n", "the nearest is at 900 Hz"),
        ("Lp (mH),Rp (ohm)\n1,3\n", "which of the columns"),
        ("R (ohm)\n3\n", "no imaginary part"),
        ("|Z| (ohm),phase\n5,1\n", "needs deg or rad"),
        ("Ls,Rs\n5,1\n", "needs its unit"),
        (traces("LP-RP", 1, 2), "no column that is plainly 'dz'"),
    ],
)
def test_a_doubtful_impedance_is_refused(tmp_path, over_plate, content, cause):
    with pytest.raises(fc.InputError, match=cause):
        reading(tmp_path, content, case=over_plate)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("z,Bz old (mT),Bz new (mT)\n" + rows("{z},1,{mt}"), ":value=Bz new"),
        ("% z  mf.Bz (T) @ I=2  mf.Bz (T) @ I=1\n" + rows("{z} 1 {b}"), ":value=3"),
        ("% Column 0: Length, mm\n% Column 1: |B|, Tesla\n" + rows("{z}\t{b}"), ":value=2"),
        ("z,Bz rms (T)\n" + rows("{z},{rms}", rms=b_on_axis(Z) / 2**0.5), ":value=2:scale=1.41421"),
        ("z,dBz (T)\n" + rows("{z},{b}"), ":value=2"),
        ("z,magnitude (T)\n" + rows("{z},{b}"), ":value=2"),
        ("z,Bx (T)\n" + rows("{z},{b}"), ":value=Bx"),
        (rows("{z};{b}"), ":value=2:z=1"),
        ("z,value (10^-3 T)\n" + rows("{z},{mt}"), ":unit=mT"),
        ("z,Bz*1e3 (T)\n" + rows("{z},{mt}"), ":value=2:unit=mT"),
        ("Probe range mT\nz,value\n" + rows("{z},{mt}"), ":unit=mT"),
        ("z (steps),value\n" + rows("{z},{b}"), ":length_unit=mm"),
        ("Distance [mm],Bz [T]\n" + rows("{d},{b}", DENSE, d=10 - DENSE), ":from=0/0/10:to=0/0/-2"),
        ("s,Bz (T)\n" + rows("{z},{b}", Z[::-1]), ":z=s"),
        ("z (um)\tvalue (uT)\n0\t8.886\n2.500\t8.038\n8.000\t2.632\n", ":decimal=comma"),
        ("z,value,uncertanty\n" + rows("{z},{b},1"), ":ignore=3"),
    ],
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(tmp_path, content, options):
    with pytest.raises(fc.InputError, match=f"export.txt: .*{options.split('=')[0]}="):
        reading(tmp_path, content, "")
    assert reading(tmp_path, content, options).values == pytest.approx(b_on_axis(Z), rel=2e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (":vaule=2", "did you mean 'value'"),
        (":value=9", "not one column"),
        (":unit=", "must be written as unit=UNIT"),
        (":unit=ohm", "the output needs T"),
        (":sheet=a", "has no effect"),
        (":from=0/0/0", "no effect"),
        (":scale=0", "not zero"),
        (":Bz", "options are written KEY=VALUE"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, options, cause):
    with pytest.raises(fc.InputError, match=cause):
        reading(tmp_path, STATIC["gauss"], options)


def test_one_export_serves_several_outputs_and_a_slanted_one(tmp_path):
    outputs = {"bx": fc.B(points=POINTS, component="x"), "slanted": fc.H(points=POINTS[:1], component=(3, 0, -4))}
    content, case = "z,Bx (T),Bz (T)\n" + rows("{z},0.001,{b}"), coil_case(**outputs)
    assert reading(tmp_path, content, case=case).values == pytest.approx(0.001)
    slanted = reading(tmp_path, content, case=case, output="slanted")
    assert slanted.values == pytest.approx(0.6 * 0.001 / MU0 - 0.8 * h_on_axis(0.0))
    with pytest.raises(fc.InputError, match="may hold 'bx' or 'slanted'"):
        reading(tmp_path, "z,B (T)\n" + rows("{z},{b}"), case=case)


def test_a_plane_models_y_becomes_z_with_its_component(tmp_path):
    content = "x,y,z,Bx (T),By (T),Bz (T)\n" + rows("0,{z},0,0,{b},0")
    assert reading(tmp_path, content, ":z=y").values == pytest.approx(b_on_axis(Z))


def test_b_is_not_turned_into_h_inside_iron(tmp_path):
    case = coil_case(hz=fc.H(points=POINTS, component="z"))
    ball = {"ball": fc.Sphere(radius=1, material="metal")}
    copper, iron = (case.replace(materials={"metal": fc.Linear(mu_r=mu)}, bodies=ball) for mu in (1, 100))
    assert reading(tmp_path, STATIC["gauss"], case=copper).values == pytest.approx(h_on_axis(Z))
    with pytest.raises(fc.InputError, match=r"B is not mu0 H at \(0, 0, 0\), inside 'ball'"):
        reading(tmp_path, STATIC["gauss"], case=iron)


def test_one_row_does_not_serve_points_that_it_cannot_tell_apart(tmp_path):
    with pytest.raises(fc.InputError, match="needs columns for their other coordinates"):
        reading(tmp_path, "x,Bz (T)\n" + rows("{z},{b}"))


@pytest.mark.parametrize(
    ("heading", "cell", "options", "bars"),
    [
        ("std (uT)", "20", "", 2e-5),
        ("u(Bz)", "0.02", "", 2e-5),
        ("uncertainty (%)", "1", "", 0.01 * b_on_axis(Z)),
        ("z error (mm)", "1", "", 0),
        ("note", "1", ":uncertainty=0.2G", 2e-5),
        ("note", "1", ":uncertainty=2%", 0.02 * b_on_axis(Z)),
    ],
)
def test_uncertainties_come_from_a_column_or_an_option(tmp_path, heading, cell, options, bars):
    found = reading(tmp_path, f"z,Bz (mT),{heading}\n" + rows("{z},{mt}," + cell), options)
    assert found.allowance == pytest.approx(bars)


@pytest.mark.parametrize("count", [9, 30, 150])
def test_interpolated_values_are_covered_by_their_error_bars(tmp_path, count):
    content = "z,Bz (T)\n" + rows("{z},{b}", np.linspace(-0.3, 8.7, count))
    with pytest.raises(fc.InputError, match="interpolate=yes"):
        reading(tmp_path, content)
    found = reading(tmp_path, content, ":interpolate=yes")
    assert (abs(found.values - b_on_axis(Z)) <= found.allowance).all()
    assert found.allowance.max() < b_on_axis(0) / count**2


def test_nothing_is_interpolated_across_a_surface_or_past_the_end(tmp_path):
    ball = {"ball": fc.Sphere(radius=2.4, material="iron")}
    case = coil_case().replace(materials={"iron": fc.Linear(mu_r=9)}, bodies=ball)
    with pytest.raises(fc.InputError, match="both sides of the surface of 'ball'"):
        reading(tmp_path, "z,Bz (T)\n" + rows("{z},{b}", np.arange(9.0)), ":interpolate=yes", case)
    with pytest.raises(fc.InputError, match="ends before"):
        reading(tmp_path, "z,Bz (T)\n" + rows("{z},{b}", np.arange(7.0)), ":interpolate=yes")


def test_leakage_is_not_interpolated_across_a_flaws_mouth(tmp_path):
    """No surface is there, but the flawless field that is subtracted jumps."""
    case = coil_case().replace(
        materials={"iron": fc.Linear(mu_r=9)},
        bodies={"ball": fc.Sphere(radius=2.4, material="iron")},
        flaws={"hole": fc.Cylinder(radius=0.5, length=9, body="ball")},
        outputs={"hz": fc.Leakage(points=[(0, 0, 2.6)], component="z")},
    )
    with pytest.raises(fc.InputError, match="both sides of the surface of 'ball'"):
        reading(tmp_path, "z,Hz (A/m)\n" + rows("{z},{b}", np.arange(9.0)), ":interpolate=yes", case)


def test_a_workbook_is_read_from_its_only_table_or_from_the_sheet_named(tmp_path):
    book, table = openpyxl.Workbook(), [(None, "z (mm)", "Bz (mT)"), *((None, z, 1e3 * b_on_axis(z)) for z in Z)]
    book.active.append(["Notes on run", 7])
    for title in ("Monday", "Tuesday"):
        sheet = book.create_sheet(title)
        for row in [("Bench 2",), *table]:
            sheet.append(row)
        book.save(tmp_path / f"{title}.xlsx")
    one, two = ((tmp_path / f"{title}.xlsx").read_bytes() for title in ("Monday", "Tuesday"))
    assert reading(tmp_path, one, name="a.xlsx").values == pytest.approx(b_on_axis(Z))
    with pytest.raises(fc.InputError, match=r"'Monday', 'Tuesday' is meant\? add :sheet=NAME"):
        reading(tmp_path, two, name="a.xlsx")
    assert reading(tmp_path, two, ":sheet=tuesday", name="a.xlsx").values == pytest.approx(b_on_axis(Z))


def test_grouped_digits_are_never_taken_for_decimals(tmp_path):
    content = "z\tvalue\tuncertainty\n0\t7.071\t20\n2.500\t6.396\t20\n8\t647\t5\n"
    with pytest.raises(fc.InputError, match=r"line 3: '2\.500' may be 2\.5 or 2500"):
        reading(tmp_path, content)
