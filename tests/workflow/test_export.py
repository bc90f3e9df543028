"""Meshes and fields for ParaView, read back through meshio."""

import meshio
import numpy as np
import pytest

import fluxcheck as fc
from compare.report.fields import current_reader
from problem.schema import MU0
from tests.workflow.meshfiles import case_of
from tests.workflow.standins import M, command, sphere_file

_TETRAHEDRA = {
    "tetra": [[0, 1, 2, 3]],
    "hexahedron": [[0, 1, 3, 4], [1, 2, 3, 6], [1, 4, 5, 6], [3, 4, 6, 7], [1, 3, 4, 6]],
}


def read(path):
    """The cells' data, with their centres and, in 3D, their signed volumes by VTK's order of corners."""
    mesh = meshio.read(path)
    data = {name: np.concatenate(blocks) for name, blocks in mesh.cell_data.items()}
    data["centre"] = np.concatenate([mesh.points[block.data].mean(axis=1) for block in mesh.cells])
    if mesh.cells[0].type in _TETRAHEDRA:
        pieces = [mesh.points[block.data[:, _TETRAHEDRA[block.type]]] for block in mesh.cells]
        data["volume"] = np.concatenate([np.linalg.det(np.diff(each, axis=2)).sum(axis=1) / 6 for each in pieces])
    return data


@pytest.mark.parametrize("solver", ["bie", "fem"])
def test_a_moved_and_turned_box_is_whole_in_place_and_has_the_solved_moment(tmp_path, solver):
    box = fc.Box(size=(3, 2, 1), center=(10, -4, 2), rotate=fc.Rotation(axis=(1, 2, 3), degrees=40), material="iron")
    case = case_of(box, mu_r=5, field=(30, 0, 40), tolerance=0.5)
    fc.write_fields(case, tmp_path / "box.vtu", solver, level=1)
    cells = read(tmp_path / "box.vtu")
    inside = cells["body"] == 1
    assert (cells["volume"] > 0).all()
    assert ((case.distance("core", cells["centre"]) < 0) == inside).all()
    assert cells["volume"][inside].sum() == pytest.approx(6)
    solved = fc.solve(case, solver)["m"][solver].levels[1].values[0]
    assert cells["volume"] @ cells["M"] @ [0.6, 0, 0.8] / 6 == pytest.approx(solved, rel=0.01)
    assert cells["B"] == pytest.approx(MU0 * (cells["H"] + cells["M"]))


def test_a_check_exports_the_spheres_exact_field_inside_and_out(tmp_path):
    assert command("check", sphere_file(tmp_path), "--out", tmp_path)[0] == 0
    for solver in ("bie", "fem"):
        cells = read(tmp_path / f"{solver}.vtu")
        assert np.median(cells["M"][cells["body"] == 1], axis=0) == pytest.approx([0, 0, M], abs=0.01 * M)
    radii = np.linalg.norm(cells["centre"], axis=1, keepdims=True)
    rays = cells["centre"] / radii
    exact = [0, 0, 100] + M / 3 * (3 * rays[:, 2:] * rays - [0, 0, 1]) / radii**3
    assert abs(cells["H"] - exact)[radii[:, 0] > 1.3].max() < 3
    assert "The mean flux density in each cell" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_at_a_frequency_the_current_is_in_two_parts_and_obeys_faradays_law(tmp_path):
    conductivity, frequency = 1e6, 10.0  # so low that the field passes unchanged
    metal = {"iron": fc.Linear(mu_r=1, conductivity=conductivity)}
    applied, points = (30, 0, 40), np.array([[0.2, 0.5, -0.1], [-0.6, 0.1, 0.3]])
    case = case_of(fc.Sphere(radius=1, material="iron"), field=applied, materials=metal, frequency=frequency)

    def exact(places):
        return -1j * np.pi * frequency * MU0 * conductivity * np.cross(applied, 1e-3 * places)

    fc.write_fields(case, tmp_path / "a.vtu", level=1)
    cells, margin = read(tmp_path / "a.vtu"), 0.01 * abs(exact(np.eye(3))).max()
    expected = exact(cells["centre"]) * (cells["body"] == 1)[:, None]
    assert cells["J_real"] + 1j * cells["J_imag"] == pytest.approx(expected, abs=margin)
    for solver in ("bie", "fem"):
        assert current_reader(case, solver, 1)(points) == pytest.approx(exact(points), abs=margin)


def test_what_cannot_be_exported_is_named(tmp_path):
    case, path = fc.example("coil-over-plate"), tmp_path / "a.vtu"
    for options, cause in (({"solver": "bie"}, "meshes no volume"), ({"solver": "x"}, "fem"), ({"level": -1}, "level")):
        with pytest.raises(fc.InputError, match=cause):
            fc.write_fields(case, path, **options)
    assert not path.exists()
