"""Tables that look like others: several photographs, centroids, codes and whole trees."""

import math

import pytest

from balga import sim
from balga.sim.core.errors import InputError
from balga.sim.measured.tables.choices import ColumnsNeeded


def patch(left):
    """A line of 8 points in a photograph, which rises at 60°."""
    return [(left + 5 * i, 400 - 5 * math.sqrt(3) * i) for i in range(8)]


def table(header, row, photographs=((100, 400), (250, 400))):
    """Two patches in each photograph. The second patches lie in the same place."""
    rows = [
        row.format(p=p, c=c, n=100 * p + 10 * c + i, x=f"{x:.4f}", y=f"{y:.4f}")
        for p, lefts in enumerate(photographs, 1)
        for c, left in enumerate(lefts)
        for i, (x, y) in enumerate(patch(left))
    ]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (" ,Label,X,Y,Counter", "{n},trunk{p}.jpg,{x},{y},{c}"),
        (" ,Label,X,Y,Counter", "{n},trunk{p}:{n}-0034,{x},{y},{c}"),
        (" ,Label,X,Y", "{n},stack.tif:{n}-0034:view {p},{x},{y}"),
        (" ,X,Y,Ch,Slice,Frame,Counter", "{n},{x},{y},{n},{p},1,{c}"),
        (" ,X,Y,Slice,Frame", "{n},{x},{y},1,{p}"),
        ("source,x (px),y (px),patch", "IMG_{p}.JPG,{x},{y},{c}"),
        ("tree,x (px),y (px),patch", "T{p},{x},{y},{c}"),
        ("index,axis-0,axis-1,axis-2,label", "{n},{p},{y},{x},{c}"),
        (
            "ImageNumber,ObjectNumber,AreaShape_Center_X,AreaShape_Center_Y,Parent_Patches",
            "{p},{n},{x},{y},{c}",
        ),
        ("FileName_Bark,Bases_Location_Center_X,Bases_Location_Center_Y", "{p}.png,{x},{y}"),
        (
            "Image\tParent\tCentroid X µm\tCentroid Y µm\tLength µm\tMax diameter µm",
            "a{p}.svs\tAnnotation\t{x}\t{y}\t3\t4",
        ),
        ("Image\tParent\tCentroid X px\tCentroid Y px", "a{p}\tImage\t{x}\t{y}"),
        (",frame,label,centroid-0,centroid-1,area", "{n},{p},{n},{y},{x},7"),
        ("slice,centroid_weighted-0,centroid_weighted-1", "{p},{y},{x}"),
        ("photo,Area,Centroid_1,Centroid_2", "{p},7,{x},{y}"),
        ("image,centroid_row,centroid_col", "{p},{y},{x}"),
        ("image,centroid_y (px),centroid_x (px)", "{p},{y},{x}"),
    ],
)
def test_each_photograph_has_its_own_patches(header, row, measure):
    specimen = measure(table(header, row))
    measures = specimen.measures
    assert (measures["patches"], measures["orientation"]) == pytest.approx((4, 60), abs=1e-3)
    assert "2 photographs" in " ".join(specimen.notes)


@pytest.mark.parametrize("name", ["image_path", "Foto", "sample", "stem", "Ch"])
def test_a_column_under_which_patches_are_numbered_anew_tells_photographs_apart(name, measure):
    specimen = measure(table(f"{name},x (px),y (px),patch", "s{p},{x},{y},{c}"))
    assert (specimen.measures["patches"], round(specimen.measures["orientation"])) == (4, 60)
    of_patches = measure(table(f"{name},x (px),y (px),patch", "s{c},{x},{y},{c}", [(100, 400)]))
    assert of_patches.measures["patches"] == 2 and "photographs" not in " ".join(of_patches.notes)


def test_a_column_of_photographs_can_be_chosen_or_ignored(measure):
    text = table("view,Slice,x,y,patch", "{p},{p},{x},{y},{c}")
    assert measure(text, columns={"Slice": "ignore", "view": "ignore"}).measures["patches"] == 2
    assert measure(text, columns={"Slice": "ignore", "view": "photograph"}).measures["patches"] == 4


@pytest.mark.parametrize(("x", "y"), [("cx", "cy"), ("Spot X", "Spot Y"), ("col", "row")])
def test_columns_that_are_named_as_axes_are_not_fitted(x, y, measure):
    text = table(f"{x},{y}", "{x},{y}", [(100, 400)])
    with pytest.raises(ColumnsNeeded, match="--kind points"):
        measure(text)
    assert measure(text, x=x, y=y).measures["patches"] == 2


def test_the_centres_of_crowns_are_still_a_stand(measure):
    text = "centroid_x,centroid_y,dbh,height\n1,2,4,2\n5,1,9,3\n3,3,16,4"
    assert measure(text).measures["exponent"] == pytest.approx(0.5)


def test_points_in_patches_may_have_a_z(measure, tmp_path):
    specimen = measure(table("x,y,z,patch", "{x},{y},{n},{c}", [(100, 400)]))
    assert specimen.measures["orientation"] == pytest.approx(120, abs=1e-3)
    assert "'z' is not used" in " ".join(specimen.notes)
    with pytest.raises(ColumnsNeeded, match="point cloud"):
        measure(table("centroid-0,centroid-1,centroid-2", "{n},{y},{x}"))


STAND = "dbh,height\n4,4\n9,6\n16,8\n25,10\n36,12\n"
CODES = "99 99.9 999 999.99 999.9999 9999.0 -9999 9997 777 888.8 32767 1e20 1e30"


@pytest.mark.parametrize("code", CODES.split())
def test_a_code_for_missing_is_left_out_and_named(code, measure):
    specimen = measure(f"{STAND}20,{code}\n{code},7\n{code},9\n")
    assert (specimen.measures["n"], specimen.measures["exponent"]) == pytest.approx((5, 0.5))
    assert "in 'height' is taken as a code for 'missing': row 7." in " ".join(specimen.notes)


@pytest.mark.parametrize(("row", "note"), [("99,20", "if it means"), ("20,4321", "100 times")])
def test_a_value_that_may_be_real_is_kept_and_named(row, note, measure):
    specimen = measure(STAND + row)
    assert specimen.measures["n"] == 6 and note in " ".join(specimen.notes)


@pytest.mark.parametrize("rows", ["20,255\n30,255", "20,4321\n30,5432"])
def test_several_values_that_dwarf_the_rest_are_kept_and_named(rows, measure):
    specimen = measure(STAND + rows)
    assert specimen.measures["n"] == 7 and "empty it: rows 7, 8." in " ".join(specimen.notes)


def test_several_codes_in_one_column(measure):
    measures = measure(f"{STAND}20,9999\n21,9997\n22,7777").measures
    assert (measures["n"], measures["exponent"]) == pytest.approx((5, 0.5))


def test_codes_among_points_and_diameters(measure):
    text = table("x,y,patch", "{x},{y},{c}", [(100, 400)]) + "\n9999,9999,0"
    text += "".join(f"\n{i},{i},999" for i in range(8))
    assert measure(text).measures["orientation"] == pytest.approx(120, abs=1e-3)
    for code in (9999, -9999):
        tree = measure(f"parent,length,diameter\n0,1,99\n1,1,{code}\n1,2,10")
        assert tree.measures["wood_volume"] == pytest.approx(math.pi / 4 * (99**2 + 2 * 10**2))


@pytest.mark.parametrize("root", ["-1", "-1.0", "0", "NA"])
def test_rows_without_parents_are_whole_trees(root, measure):
    rows = "".join(f"{i},{i * i},{2 * i},{i},0,0,{root}\n" for i in range(1, 6))
    specimen = measure("tree_id,DBH,height,x,y,z,parent_id\n" + rows)
    assert (specimen.kind, specimen.measures["exponent"]) == ("stand", pytest.approx(0.5))
    with pytest.raises(ColumnsNeeded, match="each may be a whole tree"):
        measure("tree_id,a,b,x,y,z,parent_id\n" + rows)


@pytest.mark.parametrize(
    "title",
    [
        "# Tree structure. One row per tree, which repeats: 'x,y,z,radius,parent_id,a,b, ' per",
        "# tree file: x,y,z,radius,parent_id,a,b",
        "# trees file:\nx,y,z,radius,parent_id,a,b",
    ],
)
def test_raycloudtools_names_its_fields_in_several_ways(title, measure):
    text = f"{title}\n0,0,0,0.2,-1,7,7, 0,0,3,0.2,0,7,7, 1,0,5,0.1,1,7,7"
    assert measure(text, "a.txt").measures["height"] == 5
    with pytest.raises(InputError, match="list of trunks"):
        measure(f"{title}\n0,0,0,0.2,-1,7,7\n4,0,1,0.2,-1,7,7", "a.txt")


def test_treeqsm_without_a_header_may_have_a_stretched_first_axis(measure):
    text = "0.3 2 0 0 0 0 0 0.43 0 2 1 0 1 0\n0.2 3 0 0 2 0 0 1 1 0 1 0 2 0\n"
    assert measure(text, "a.txt").measures["height"] == 5


def test_our_own_carpels_are_measured(tmp_path):
    from balga.app.cli import main

    path = tmp_path / "fruit.carpels.csv"
    assert main(["run", "pandanus", "--set", "carpels=100", "-o", str(path)]) == 0
    assert sim.measure(path)["measures"]["points"] == len(path.read_text().splitlines()) - 1
