"""One fork in the formats of other programs, files of several trees, and refusals by name."""

import csv
import io
import json
import struct

import numpy as np
import pytest
from measured_files import FIXTURES

from balga.sim.core.errors import InputError
from balga.sim.measured.tables import grids

SWC, RAYS, PLY, GRAPH = (
    (FIXTURES / name).read_text()
    for name in ("fork.swc", "fork_trees.txt", "fork.ply", "fork_treegraph.csv")
)
NODES = [(2, 1, 100, 0.25), (2, 1, 104, 0.125), (5, 1, 108, 0.1), (2, 6, 116, 0.075)]
ONE_RAY = ", ".join(",".join(map(str, (*n, p))) for n, p in zip(NODES, (-1, 0, 1, 1), strict=True))


def binary_ply(order, nodes=NODES, edges=((1, 0), (1, 2), (3, 1)), listed=True):
    head = f"ply\nformat binary_{'little' if order == '<' else 'big'}_endian 1.0\n"
    head += "element model 1\nproperty list uchar double translation\n"
    head += f"element vertex {len(nodes)}\n" + "".join(f"property double {a}\n" for a in "xyz")
    head += f"property float radius\nelement edge {len(edges)}\n"
    pair = "property int vertex1\nproperty int vertex2\n"
    head += "property list uint32 int vertex_indices\n" if listed else pair
    body = struct.pack(f"{order}B3d", 3, 7, 8, 9)
    body += b"".join(struct.pack(f"{order}3df", *node) for node in nodes)
    body += b"".join(struct.pack(f"{order}{'I' * listed}2i", *[2] * listed, *e) for e in edges)
    return f"{head}end_header\n".encode() + body


def treegraph_json():
    rows = list(csv.DictReader(io.StringIO(GRAPH)))
    names = [name for name in rows[0] if name not in ("", "is_tip")]
    table = {name: {row[""]: float(row[name]) for row in rows} for name in names}
    return json.dumps({"name": "fork", "cyls": json.dumps(table)})


FORKS = {
    "SWC": (SWC, "a.swc"),
    "SWC, by content": (SWC, "a.txt"),
    "SWC with commas": (SWC.replace(" ", ", "), "a.swc"),
    "SWC with more columns": (SWC.replace("\n", " 0 5\n"), "a.swc"),
    "SWC with a header": (SWC.partition("\n# ")[2], "a.swc"),
    "raycloudtools": (RAYS.rpartition("\n2,0,")[0], "a.txt"),
    "raycloudtools, untitled": (f"x,y,z,radius,parent_id\n{ONE_RAY}", "a.txt"),
    "raycloudtools, early": (f"# Tree structure: 'x,y,z,radius,parent_id, '\n{ONE_RAY}", "a.txt"),
    "PLY chains": (PLY, "a.ply"),
    "PLY from Windows": (PLY.replace("\n", "\r\n"), "a.ply"),
    "PLY, little-endian": (binary_ply("<"), "a.ply"),
    "PLY, big-endian pairs": (binary_ply(">", listed=False), "a.ply"),
    "treegraph CSV": (GRAPH, "a.csv"),
    "treegraph JSON": (treegraph_json(), "a.json"),
}


@pytest.mark.parametrize("name", FORKS)
def test_a_fork_is_the_same_in_every_format(name, measure):
    specimen = measure(*FORKS[name])
    assert name.split()[0].strip(",") in specimen.reading.sentence()
    measures, tree = specimen.measures, specimen.body.tree
    assert (measures["tips"], measures["height"]) == pytest.approx((2, 16))
    assert measures["leonardo"] == pytest.approx(1, rel=1e-6)
    assert np.sort(tree.length)[-3:] == pytest.approx([4, 5, 13])
    assert tree.start[0] == pytest.approx([2, 1, 100])


def test_the_foot_of_a_skeleton_is_not_a_hanging_twig(measure):
    nodes = [(3, 0, -1, 0.01), (0, 0, 4, 0.2), (0, 0, 0, 0.19), (0, 0, 8, 0.05), (9, 9, 9, 1)]
    specimen = measure(binary_ply("<", nodes, [(0, 1), (1, 2), (1, 3), (0, 3)]), "a.ply")
    assert specimen.body.tree.start[0].tolist() == [0, 0, 0]
    assert "no edge reaches them: 1" in specimen.notes[0]
    assert "close loops: 1" in specimen.notes[1]


def test_a_loose_branch_joins_the_wood_that_it_touches_but_a_neighbour_stays_apart(measure):
    nodes = [*NODES[:2], NODES[3], (2.01, 1, 104, 0.11), NODES[2], (40, 0, 100, 1), (40, 0, 103, 1)]
    content = binary_ply("<", nodes, [(0, 1), (1, 2), (3, 4), (5, 6)])
    assert measure(content, "a.ply").reading.trees == ("1", "2")
    assert measure(content, "a.ply", tree="1").measures["tips"] == 2


STACKED = "0,0,0,0,0,2,0\n0,0,2,1,0,3,1\n0,0,2,-1,0,3,1\n9,0,0,9,0,4,0\n9,0,4,9,0,5,1\n"
CYLINDERS = "sx,sy,sz,ex,ey,ez,parent"


def beside(rows, *cells):
    return "".join(f"{row},{cell}\n" for row, cell in zip(rows.split(), cells, strict=True))


@pytest.mark.parametrize(
    ("text", "second"),
    [
        (f"{CYLINDERS}\n{STACKED}", "2"),
        (f"{CYLINDERS}\n{STACKED[:-2]}4\n", "2"),
        (f"{CYLINDERS},id\n" + beside(STACKED, 1, 2, 3, 1, 2), "2"),
        (f"{CYLINDERS},tree\n" + beside(STACKED, *"aaabb"), "B"),
        (f"{CYLINDERS},plant\n" + beside(STACKED, "12", "", "", "1", ""), "1"),
        (f"{CYLINDERS},id,tree_id\n" + beside(STACKED, "1,a", "2,a", "3,a", "1,b", "2,b"), "2"),
    ],
)
def test_stacked_trees_stay_apart_and_one_can_be_picked(text, second, measure):
    assert measure(text).body.tree.parent.tolist() == [-1, 0, 0, -1, 3]
    picked = measure(text, tree=second).measures
    assert (picked["segments"], picked["height"]) == (2, 5)


def test_a_later_root_does_not_restart_numbers_that_the_places_show_to_run_on(measure):
    rows = "0,0,0,0,0,2,0\n0,0,2,1,0,3,1\n9,0,0,9,0,4,0\n0,0,2,-1,0,3,1\n"
    assert measure(f"{CYLINDERS}\n{rows}").body.tree.parent.tolist() == [-1, 0, -1, 0]


def test_picking_from_a_plot(measure):
    assert measure(RAYS).measures["tips"] == 3
    assert measure(RAYS, tree="2").measures["height"] == 2
    with pytest.raises(InputError, match=r"Unknown tree '3'.*1, 2"):
        measure(RAYS, tree="3")


def test_napari_lists_rows_before_columns(measure):
    rows = "".join(f"{i},0.0,{-i},{2 * i},{i // 7}\n" for i in range(14))
    measures = measure(f"index,axis-0,axis-1,axis-2,label\n{rows}").measures
    assert (measures["patches"], measures["orientation"]) == pytest.approx((2, 26.565051))


@pytest.mark.parametrize("separator", ["\t", ",", " "])
def test_a_bare_list_of_points_is_from_a_photograph(separator, measure):
    specimen = measure("".join(f"{10 + i}.5{separator}{i}\n" for i in range(8)), "a.txt")
    assert specimen.measures["orientation"] == pytest.approx(135)
    assert "no header" in specimen.reading.sentence()


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"LASF" + bytes(300), "a.dat", "LAS or LAZ point cloud.*Fit a skeleton"),
        ("v 0 0 0\nv 1 0 0\n", "a.obj", "OBJ mesh"),
        ('<?xml version="1.0"?>\n<opf version="2.0">', "a.xml", "OPF plant"),
        ('<?xml version="1.0"?>\n<rsml>', "a.xml", "RSML root system"),
        (b"Iout\0\xe3" + bytes(60), "a", "ImageJ selection"),
        (PLY.replace("edge", "face"), "a.ply", "PLY mesh"),
        (PLY.replace("edge 3", "edge 0"), "a.ply", "PLY point cloud"),
        (PLY.replace("2 3 4", "2 3 9"), "a.ply", "join two of its vertices"),
        (binary_ply("<")[:-3], "a.ply", "cut short"),
        ("# tree trunks file:\nx,y,z,radius\n1, 2, 3, 0.2\n", "a.txt", "list of trunks"),
        (RAYS.replace("0.04,0,1", "0.04,0"), "a.txt", "line 4 does not give 6 numbers"),
        (RAYS.replace("0.04,0,1", "0.04,2,1"), "a.txt", "line 4 .* impossible"),
        (SWC.replace("0.075 20", "20"), "a.swc", "line 6 has 6 values"),
        ('{"type": "Feature"}', "a.json", "JSON without treegraph's table"),
        (treegraph_json()[:-9], "a.json", "JSON.*damaged"),
        ("index,shape-type,vertex-index,axis-0,axis-1\n0,path,0,1,2\n", "a.csv", "napari's shapes"),
        ("0 1 1 0 1 1", "a.txt", "start again in entry 4"),
        ("CODE:\tFORM-B\nMTG:\nTOPO\n/P1", "a.mtg", "FORM-B"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_format_or_the_fault(content, name, message, measure):
    with pytest.raises(InputError, match=message):
        measure(content, name)


@pytest.mark.parametrize("name", ["SWC", "raycloudtools", "PLY chains", "treegraph JSON"])
def test_every_format_keeps_to_the_limit(name, measure, monkeypatch):
    monkeypatch.setattr(grids, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="limit of 2"):
        measure(*FORKS[name])
