"""Cases of RIB, and of trimmed surfaces."""

from math import asinh, atan, pi, sin, sqrt, tan

import numpy as np

from harness import FINE, Teaset, case, expect, near

# RIB. The rules are those of the RenderMan Interface Specification 3.2.


@case
def rib_left_handed(teaset: Teaset) -> None:
    """RenderMan's camera looks along +z with +x to the right and +y up, so the sign's red half is on the left."""
    teaset.render("rib/left_handed.rib", side=-1).expect_row("red blue")


@case
def rib_reverse_orientation(teaset: Teaset) -> None:
    """Two sheets are wound alike but one is reversed, so their areas of 2 and 1 face opposite ways: 2 - 1 = 1."""
    mesh = teaset.export("rib/reverse_orientation.rib")
    near("the area", mesh.area, 3)
    near("the area facing one way less that facing the other", float(np.linalg.norm(mesh.normals.sum(0))), 1)


@case
def rib_st(teaset: Teaset) -> None:
    """`st` gives the corners' texture coordinates: s from 0.25 to 0.75, and t from 0.375 to 0.625 either way up."""
    uvs = teaset.export("rib/st.rib").uvs
    found = np.array([uvs.min(0), uvs.max(0)])
    expect(np.allclose(found, [[0.25, 0.375], [0.75, 0.625]], atol=1e-4), f"they run from {found[0]} to {found[1]}")


@case
def rib_cs(teaset: Teaset) -> None:
    """`Cs` takes the place of `Color`: red at each corner of the upper patch, and a constant blue on the lower."""
    teaset.render("rib/cs.rib", side=-1).expect_column("red blue")


@case
def rib_detail_range(teaset: Teaset) -> None:
    """The ranges do not overlap, so just one of the two levels is drawn: area 1 or area 4."""
    area = teaset.export("rib/detail_range.rib").area
    expect(min(abs(area - 1), abs(area - 4)) < 0.001, f"the area is {area:.4g}, not 1 or 4")


@case
def rib_sphere(teaset: Teaset) -> None:
    """Radius 2: volume 4/3 pi r³."""
    teaset.export("rib/sphere.rib", *FINE).expect_solid(32 * pi / 3)


@case
def rib_cylinder(teaset: Teaset) -> None:
    """Radius 1, height 2, 270 degrees and no caps: area 3/4 * 2 pi r h."""
    near("the area", teaset.export("rib/cylinder.rib", *FINE).area, 3 * pi)


@case
def rib_cone(teaset: Teaset) -> None:
    """Height 4, radius 3 and no base: area pi r √(r² + h²)."""
    near("the area", teaset.export("rib/cone.rib", *FINE).area, 15 * pi)


@case
def rib_disk(teaset: Teaset) -> None:
    """Radius 2 and 180 degrees: area pi r² / 2."""
    near("the area", teaset.export("rib/disk.rib", *FINE).area, 2 * pi)


@case
def rib_torus(teaset: Teaset) -> None:
    """Radii 2 and 0.5: volume 2 pi² R r²."""
    teaset.export("rib/torus.rib", *FINE).expect_solid(pi**2)


@case
def rib_paraboloid(teaset: Teaset) -> None:
    """z = r² up to 1: area pi (5 √5 - 1) / 6."""
    near("the area", teaset.export("rib/paraboloid.rib", *FINE).area, pi * (5 * sqrt(5) - 1) / 6)


@case
def rib_hyperboloid(teaset: Teaset) -> None:
    """The line sweeps r² = 1 + z² from z = -1 to 1: area 2 pi (√3 + asinh(√2) / √2)."""
    near("the area", teaset.export("rib/hyperboloid.rib", *FINE).area, 2 * pi * (sqrt(3) + asinh(sqrt(2)) / sqrt(2)))


@case
def rib_points_polygons(teaset: Teaset) -> None:
    """A cube of volume 2³, facing outward."""
    teaset.export("rib/points_polygons.rib").expect_solid(8)


@case
def rib_subdivision_mesh(teaset: Teaset) -> None:
    """The Catmull-Clark limit of a cube has 0.32755 of its volume, here of 2³."""
    teaset.export("rib/subdivision_mesh.rib", "--smooth", *FINE).expect_solid(8 * 0.32755)


# Trimmed surfaces


@case
def trim_plate(teaset: Teaset) -> None:
    """Area 1 - pi r² for r = 0.25, and no triangle reaches into the hole by more than the tolerance."""
    mesh = teaset.export("trimmed/plate.obj", *FINE)
    near("the area", mesh.area, 1 - pi / 16, 0.002)
    middles = (mesh.corners + np.roll(mesh.corners, 1, axis=1)) / 2
    depth = 0.25 - np.linalg.norm([mesh.corners, middles], axis=3).min()
    expect(depth <= 0.00051, f"an edge reaches {depth:.3g} into the hole")


@case
def trim_island(teaset: Teaset) -> None:
    """In OBJ a second `trim` starts another region: area 2² - pi 0.8² + pi 0.4²."""
    near("the area", teaset.export("trimmed/island.obj", *FINE).area, 4 - pi * 0.48, 0.002)


@case
def trim_island_picture(teaset: Teaset) -> None:
    """From the middle outward: the island up to 0.4, the hole up to 0.8, and then the plate."""
    picture = teaset.render("trimmed/island.obj")
    picture.expect_colors("grey grey clear clear grey", [0, 0.3, 0.5, 0.7, 0.9])


@case
def trim_can(teaset: Teaset) -> None:
    """The caps' loops lie on the wall's rims, so it is closed: volume pi r² h = 2 pi, and area 6 pi."""
    mesh = teaset.export("trimmed/can.obj", *FINE)
    near("the area", mesh.area, 6 * pi)
    mesh.expect_solid(2 * pi)


@case
def trim_sphere_window(teaset: Teaset) -> None:
    """Within angle a each way, the unit sphere has area 4 a sin a. The window has tan(a / 2) = tan(pi / 8) / 2."""
    mesh, window = teaset.export("trimmed/sphere_window.obj", *FINE), 2 * atan(tan(pi / 8) / 2)
    near("the area", mesh.area, pi * sin(pi / 4) - 4 * window * sin(window))
    stray = abs(np.linalg.norm([*mesh.corners.transpose(1, 0, 2), mesh.corners.mean(1)], axis=2) - 1).max()
    expect(stray <= 0.00051, f"a triangle is {stray:.3g} from the sphere")


@case
def trim_rib_nupatch(teaset: Teaset) -> None:
    """`TrimCurve` is homogeneous, and keeps what an odd number of its loops enclose: area 2² - pi 0.5²."""
    near("the area", teaset.export("trimmed/nupatch.rib", *FINE).area, 4 - pi / 4, 0.002)
