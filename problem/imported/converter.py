"""A program of its own: `converter.py FILE [GROUP]` writes the surface of a STEP or .msh file to surface.npz.

gmsh and OpenCASCADE print, hang or crash on damaged files, so they read users' files only here.
A refusal goes to refusal.txt.
"""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

MAX_MEMORY = 3_000_000_000
MAX_FACES = 1000
FACETS_PER_TURN = 40  # the triangles then lie within 0.5 % of a curved face's radius


def main(file: str, group: str | None = None) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    try:
        np.savez("surface.npz", **(_msh(gmsh, file, group) if file.endswith(".msh") else _step(gmsh, file)))
    except Refusal as refusal:
        Path("refusal.txt").write_text(str(refusal), encoding="utf-8")
    except Exception as error:
        Path("refusal.txt").write_text(f"is damaged: {str(error).replace(file, '')[:200]}", encoding="utf-8")


class Refusal(Exception):
    """The file is sound, but does not hold one body."""


def _step(gmsh: Any, file: str) -> dict[str, Any]:
    occ = gmsh.model.occ
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    gmsh.option.setNumber("Geometry.OCCImportLabels", 0)  # the reader of labels also opens files that this one names
    solids = [tag for tag in occ.importShapes(file) if tag[0] == 3]
    if not solids:
        raise Refusal("holds no solid: its surface is open, or is not sewn into one; export it as a solid")
    if (count := len(occ.getEntities(2))) > MAX_FACES:
        raise Refusal(f"has {count:,} faces; the limit is {MAX_FACES:,}")
    if len(solids) > 1:
        solids = occ.fuse(solids[:1], solids[1:])[0]
    occ.synchronize()
    gmsh.write("solid.brep")
    ends = np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3))
    gmsh.option.setNumber("Mesh.MeshSizeMax", np.linalg.norm(ends[1] - ends[0]) / 2)
    gmsh.option.setNumber("Mesh.MeshSizeMin", np.min(ends[1] - ends[0]) / 300)  # a cone's tip has no radius
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", FACETS_PER_TURN)
    gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(2)
    tags, quadratic = gmsh.model.getEntities(2), gmsh.model.mesh.getElementType("triangle", 2)
    numbers = [gmsh.model.mesh.getElementsByType(quadratic, tag)[1].reshape(-1, 6) for _, tag in tags]
    nodes = _positions(gmsh, np.concatenate(numbers))
    corners, middles = np.split(nodes, 2, axis=1)
    normals = _across(corners)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    # On a sphere a triangle's middle sags 4/3 as far as its edges.
    sag = 1.5 * abs(np.einsum("ted,td->te", middles - corners, normals)).max(axis=1)
    by_face = np.split(nodes, np.cumsum([len(block) for block in numbers[:-1]], dtype=int))
    faces = [_area_and_centroid(occ, face, own) for face, own in zip(tags, by_face, strict=True)]
    points = [edge for edge in gmsh.model.getEntities(1) if occ.getMass(*edge) < 1e-9]
    poles = np.reshape([gmsh.model.getBoundingBox(*edge) for edge in points], (-1, 2, 3)).mean(axis=1)
    volume = sum(occ.getMass(*solid) for solid in solids)
    return {"corners": corners, "sag": sag, "faces": faces, "poles": poles, "volume": volume}


def _across(corners: np.ndarray) -> np.ndarray:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def _area_and_centroid(occ: Any, face: tuple[int, int], nodes: np.ndarray) -> list[float]:
    """OpenCASCADE's are exact on analytic faces, but 0.1 % off on splines; there the triangles' are extrapolated."""

    def moments(corners: np.ndarray) -> np.ndarray:
        return np.linalg.norm(_across(corners), axis=1) / 2 @ np.insert(corners.mean(axis=1), 0, 1, axis=1)

    quarters = nodes[:, [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]]].reshape(-1, 3, 3)
    area, *first = (4 * moments(quarters) - moments(nodes[:, :3])) / 3
    ours, theirs = np.divide(first, area), occ.getCenterOfMass(*face)
    return [area, *(theirs if np.linalg.norm(ours - theirs) < 3e-5 * np.sqrt(area) else ours)]


def _msh(gmsh: Any, file: str, group: str | None) -> dict[str, Any]:
    """The outside of the volume elements or, if there are none, the surface elements."""
    gmsh.merge(file)
    mesh = gmsh.model.mesh
    dimension, entities = _chosen(gmsh, 3 if len(mesh.getElementTypes(3)) else 2, group)
    blocks = [(kind, tag) for tag in entities for kind in mesh.getElementTypes(dimension, tag)]
    triangles = [np.zeros((0, 3), dtype=np.uint64)]
    for sides, halves in ((3, [[0, 1, 2]]), (4, [[0, 1, 2], [0, 2, 3]])):
        found = [mesh.getElementFaceNodes(kind, sides, tag, primary=True) for kind, tag in blocks]
        faces = np.concatenate([np.zeros(0, dtype=np.uint64), *found]).astype(np.uint64).reshape(-1, sides)
        _, first, counts = np.unique(np.sort(faces, axis=1), axis=0, return_index=True, return_counts=True)
        triangles.append(faces[first[counts == 1] if dimension == 3 else first][:, halves].reshape(-1, 3))
    return {"corners": _positions(gmsh, np.concatenate(triangles))}


def _chosen(gmsh: Any, dimension: int, group: str | None) -> tuple[int, list[int]]:
    """The entities of the physical group. Several volumes might be a body and its air, so they need a choice."""
    groups = {gmsh.model.getPhysicalName(*tag) or str(tag[1]): tag for tag in gmsh.model.getPhysicalGroups(dimension)}
    names = ", ".join(list(groups)[:20]) or "(none)"
    if group is None and dimension == 3 and len(groups) > 1:
        raise Refusal(f"has several physical volumes; set group to one of: {names}")
    if group is None:
        return dimension, [tag for _, tag in gmsh.model.getEntities(dimension)]
    if group not in groups:
        raise Refusal(f"has no physical group called {group!r}; choose from: {names}")
    return dimension, list(gmsh.model.getEntitiesForPhysicalGroup(*groups[group]))


def _positions(gmsh: Any, nodes: np.ndarray) -> np.ndarray:
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    return np.reshape(coordinates, (-1, 3))[order[np.searchsorted(tags, nodes, sorter=order)]]


if __name__ == "__main__":
    main(*sys.argv[1:])
