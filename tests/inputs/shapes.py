"""Cases of polygon meshes, and of curves from tables."""

from math import pi, sqrt

import numpy as np
from PIL import Image

from harness import (
    FINE,
    Mesh,
    Teaset,
    case,
    expect,
    expect_aerofoil,
    expect_all_facets,
    expect_columns,
    expect_loss_named,
    expect_revolved,
    expect_round_shape,
    expect_tube,
    expect_welded,
)

# Meshes


@case
def mesh_survey_to_stl(teaset: Teaset) -> None:
    """An f32 near 5,400,000 moves in steps of 0.5, so details of 0.01 are lost, and a message must say so."""
    expect_loss_named(teaset, "meshes/survey.obj", Mesh.read(teaset.inputs / "meshes/survey.obj").points)


@case
def mesh_hollow_box(teaset: Teaset) -> None:
    """10³ - 4³ = 936: with one of its facets flipped, the cavity is still a cavity."""
    teaset.export("meshes/hollow_box.stl").expect_solid(936)


@case
def mesh_stl_count_low(teaset: Teaset) -> None:
    """684 bytes are 84 + 50 * 12, so there are 12 facets, of a cube of volume 2³. The count of 7 gets a warning."""
    expect_all_facets(teaset, "meshes/count_low.stl", 12, 8)


@case
def mesh_stl_count_zero(teaset: Teaset) -> None:
    """684 bytes are 84 + 50 * 12, so there are 12 facets, of a cube of volume 2³. The count of 0 gets a warning."""
    expect_all_facets(teaset, "meshes/count_zero.stl", 12, 8)


@case
def mesh_stl_last_bits(teaset: Teaset) -> None:
    """A closed cube of 8 vertices and volume 2³, though its sides disagree by one or two steps of an f32."""
    expect_welded(teaset, "meshes/last_bits.stl", 8, 8)


@case
def mesh_stl_near_zero(teaset: Teaset) -> None:
    """A closed cube of 8 vertices and volume 2³, though zero is written as 0, -0.0 and the f64 sine of pi."""
    expect_welded(teaset, "meshes/near_zero.stl", 8, 8)


@case
def mesh_stl_end_apart(teaset: Teaset) -> None:
    """A cube of volume 2³, with `end loop`, `end facet` and `end solid`."""
    teaset.export("meshes/end_apart.stl").expect_solid(8)


@case
def mesh_stl_endsolid_joined(teaset: Teaset) -> None:
    """A cube of volume 2³, with no space between `endsolid` and its name."""
    teaset.export("meshes/endsolid_joined.stl").expect_solid(8)


@case
def mesh_stl_facet_a_line(teaset: Teaset) -> None:
    """A cube of volume 2³. In STL any white space parts the words, so a facet may be on one line."""
    teaset.export("meshes/facet_a_line.stl").expect_solid(8)


@case
def mesh_stl_one_line(teaset: Teaset) -> None:
    """A cube of volume 2³, all on one line."""
    teaset.export("meshes/one_line.stl").expect_solid(8)


@case
def mesh_duplicate_faces(teaset: Teaset) -> None:
    """By Catmull-Clark's limit masks, the cube of side 2 lies between radii 68/81 and √3/2. Its area is 9.198."""
    expect_round_shape(teaset.export("meshes/duplicate_faces.obj", "--smooth", *FINE), 68 / 81, sqrt(3) / 2, 9.198)


@case
def mesh_two_sided(teaset: Teaset) -> None:
    """By Catmull-Clark's limit masks, the cube of side 2 lies between radii 68/81 and √3/2. Its area is 9.198."""
    expect_round_shape(teaset.export("meshes/two_sided.obj", "--smooth", *FINE), 68 / 81, sqrt(3) / 2, 9.198)


@case
def mesh_ply_tristrips(teaset: Teaset) -> None:
    """A cube of volume 2³ in three strips. An index of -1 starts a new strip, and every other triangle is reversed."""
    teaset.export("meshes/tristrips.ply", "--strict").expect_solid(8)


@case
def mesh_ply_point_cloud(teaset: Teaset) -> None:
    """The file has vertices and no faces, and the message says that this is what it is."""
    teaset.attempt("export", "meshes/points_only.ply", "-o", teaset.scratch / "out.obj")
    expect(teaset.says(r"cloud|no faces|without faces|only (\S+ )?(points|vertices)"), f"it says: {teaset.messages}")


@case
def mesh_ply_nan_normals(teaset: Teaset) -> None:
    """A cube of volume 2³. Its positions are sound, whatever its normals are."""
    teaset.export("meshes/nan_normals.ply").expect_solid(8)


@case
def mesh_ply_windows_nan(teaset: Teaset) -> None:
    """A cube of volume 2³, with normals of `-1.#IND`: a NaN from an older Windows C library, and not a comment."""
    teaset.export("meshes/windows_nan.ply").expect_solid(8)


@case
def mesh_obj_nan_colors(teaset: Teaset) -> None:
    """A cube of volume 2³. Its positions are sound, whatever its colours are."""
    teaset.export("meshes/nan_colors.obj").expect_solid(8)


@case
def mesh_off_no_keyword(teaset: Teaset) -> None:
    """A cube of volume 2³. In Geomview's manual, OFF's keyword is optional."""
    teaset.export("meshes/no_keyword.off").expect_solid(8)


@case
def mesh_off_homogeneous(teaset: Teaset) -> None:
    """Volume (4 / 2)³. In Geomview's manual, the vertices of 4OFF are homogeneous."""
    teaset.export("meshes/homogeneous.off").expect_solid(8)


@case
def mesh_gltf_instances(teaset: Teaset) -> None:
    """EXT_mesh_gpu_instancing puts a red cube at each of three translations, and none at the node itself."""
    teaset.render("meshes/instances.gltf").expect_colors("red red red clear", [-0.75, 0.75, 0, 0], [0, 0, 0.75, 0])


@case
def mesh_gltf_no_cage_warnings(teaset: Teaset) -> None:
    """Two boxes that share an edge are valid glTF, and a plain picture needs no cage: so no warning."""
    picture = teaset.render("meshes/touching_boxes.gltf")
    expect(not teaset.messages, f"it says: {teaset.messages}")
    picture.expect_colors("red red", [-0.5, 0.5], [-0.5, 0.5])


@case
def mesh_past_gpu_limits(teaset: Teaset) -> None:
    """30 * 4⁷ = 491,520 patches of 16 points are more than one GPU buffer holds, so `auto` finds another way."""
    options = ("--subdivide", 8, "--smooth", "--device", "auto", "--level", 1, "--no-background")
    output = teaset.write("png", "render", "meshes/pentagonal_prism.obj", *options, "--resolution=128x128")
    with Image.open(output) as image:
        expect(np.asarray(image.convert("RGBA"))[64, 64, 3] == 255, "the middle of the picture is empty")


# Curves

RAIL = [(0.0, 0.0), (3, 4), (9, 4), (12, 0), (12, -5)]


@case
def curve_units_row(teaset: Teaset) -> None:
    """The columns headed x and y, though a row of units follows the heading; or a message about the columns."""
    expect_columns(teaset, "curves/units_row.csv", RAIL)


@case
def curve_index_column(teaset: Teaset) -> None:
    """The columns headed `X (mm)` and `Y (mm)`, not the one that counts rows; or a message about the columns."""
    expect_columns(teaset, "curves/index_column.csv", RAIL)


@case
def curve_bare_index(teaset: Teaset) -> None:
    """With no heading, a first column of 1, 2, 3... may count rows: the other two, or a message about the columns."""
    expect_columns(teaset, "curves/bare_index.csv", RAIL)


@case
def curve_aerofoil_selig(teaset: Teaset) -> None:
    """A title, then once around. The NACA thickness formula for t = 0.12 gives area 0.68088 t and perimeter 2.0395."""
    expect_aerofoil(teaset, "curves/selig.dat", 0.12, 2.0395)


@case
def curve_aerofoil_lednicer(teaset: Teaset) -> None:
    """A title, two counts, then each side from the nose. By the NACA formula: area 0.68088 t and perimeter 2.0395."""
    expect_aerofoil(teaset, "curves/lednicer.dat", 0.12, 2.0395)


@case
def curve_tube_hairpin(teaset: Teaset) -> None:
    """A tube is the points at its radius from the curve, also where a smooth curve turns almost straight back."""
    expect_tube(teaset, "curves/hairpin.csv", 0.5)


@case
def curve_tube_sharp_corner(teaset: Teaset) -> None:
    """The mitre of a right angle reaches √2 radii. A corner of 6 degrees must not reach farther."""
    expect_tube(teaset, "curves/sharp_corner.csv", 0.5, "--kind", "linear")


@case
def curve_revolve_across_axis(teaset: Teaset) -> None:
    """A rectangle from radius -1 to 2 and of height 1 sweeps pi * 2² * 1; or it is refused for crossing the axis."""
    expect_revolved(teaset, "curves/across_axis.csv", "z", 4 * pi)
