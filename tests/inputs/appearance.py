"""Cases of materials and colours, in pictures and in exports."""

import numpy as np

from harness import Teaset, case, expect, expect_flat_roof, expect_red_glass, expect_upright_glb

# Looks. Unless a case says otherwise, the model is the square from -1 to 1 in x and y.


@case
def look_wrap_clamp(teaset: Teaset) -> None:
    """glTF's CLAMP_TO_EDGE: with u from -1 to 2, a red and blue image is red up to 0.5 and blue from there."""
    teaset.render("looks/wrap_clamp.gltf").expect_row("red red red blue blue blue")


@case
def look_wrap_mirror(teaset: Teaset) -> None:
    """glTF's MIRRORED_REPEAT: with u from 0 to 2, a red and blue image comes once forward and once backward."""
    teaset.render("looks/wrap_mirror.gltf").expect_row("red blue blue red")


@case
def look_nearest_filter(teaset: Teaset) -> None:
    """glTF's NEAREST: two texels, red and blue, are not mixed even next to their borders."""
    teaset.render("looks/nearest.gltf").expect_colors("red red blue blue", [-0.92, -0.08, 0.08, 0.92])


@case
def look_palette(teaset: Teaset) -> None:
    """Three squares sample the middles of the texels of a 3 x 1 image, where every filter gives just that texel."""
    teaset.render("looks/palette.gltf").expect_row("red green blue")


@case
def look_alpha_mask(teaset: Teaset) -> None:
    """glTF's MASK, with its default cutoff of 0.5: alpha 200/255 is opaque, and 60/255 is not drawn."""
    teaset.render("looks/alpha_mask.gltf").expect_row("red clear")


@case
def look_alpha_blend(teaset: Teaset) -> None:
    """glTF's BLEND is the `over` operator: half red over blue is magenta, and over nothing has alpha 0.5."""
    expect_red_glass(teaset.render("looks/alpha_blend.gltf"))


@case
def look_single_sided(teaset: Teaset) -> None:
    """glTF culls back faces unless `doubleSided`: a red front, a green back, and a blue back that is double-sided."""
    teaset.render("looks/single_sided.gltf").expect_row("red clear blue")


@case
def look_emissive(teaset: Teaset) -> None:
    """glTF adds `emissiveFactor` to the lit colour: black and green is green."""
    teaset.render("looks/emissive.gltf").expect_row("green")


@case
def look_unlit(teaset: Teaset) -> None:
    """KHR_materials_unlit shows the base colour as it is: on both slopes of a roof, linear 0.5 is sRGB 188."""
    picture = teaset.render("looks/unlit.gltf")
    found = np.array([picture.at(x)[:3] for x in (-0.4, 0.4)])
    expect(abs(found - [0, 188, 0]).max() <= 8, f"the slopes are {found[0]} and {found[1]}, not [0 188 0]")


@case
def look_specular_glossiness(teaset: Teaset) -> None:
    """In KHR_materials_pbrSpecularGlossiness the colour is `diffuseFactor`, here red."""
    teaset.render("looks/specular_glossiness.gltf").expect_row("red")


@case
def look_webp(teaset: Teaset) -> None:
    """EXT_texture_webp names the image, here lossless, red on the left and blue on the right."""
    teaset.render("looks/webp.gltf").expect_row("red blue")


@case
def look_color_0_smooth(teaset: Teaset) -> None:
    """glTF interpolates COLOR_0, here from red on the left to blue on the right. A square is its own limit surface."""
    teaset.render("looks/color_0.gltf", "--smooth").expect_colors("red magenta blue", [-0.9, 0, 0.9])


@case
def look_color_0_subdivided(teaset: Teaset) -> None:
    """glTF interpolates COLOR_0, here from red on the left to blue on the right, and so does subdivision."""
    teaset.render("looks/color_0.gltf", "--subdivide", 2).expect_colors("red magenta blue", [-0.9, 0, 0.9])


@case
def look_ply_vertex_colors(teaset: Teaset) -> None:
    """PLY's `red`, `green` and `blue`: red on the left, blue on the right, and mixed between."""
    teaset.render("looks/vertex_colors.ply").expect_colors("red magenta blue", [-0.9, 0, 0.9])


@case
def look_obj_vertex_colors(teaset: Teaset) -> None:
    """Three numbers after an OBJ position are its colour: red on the left, blue on the right, and mixed between."""
    teaset.render("looks/vertex_colors.obj").expect_colors("red magenta blue", [-0.9, 0, 0.9])


@case
def look_off_vertex_colors(teaset: Teaset) -> None:
    """COFF has a colour after each position: red on the left, blue on the right, and mixed between."""
    teaset.render("looks/vertex_colors.off").expect_colors("red magenta blue", [-0.9, 0, 0.9])


@case
def look_off_face_colors(teaset: Teaset) -> None:
    """In Geomview's manual, three whole numbers after a face's indices are its colour, from 0 to 255."""
    teaset.render("looks/face_colors.off").expect_row("red blue")


@case
def look_stl_facet_colors(teaset: Teaset) -> None:
    """With `COLOR=` in the header, a facet's last 16 bits are 5 each of red, green and blue, from the lowest up."""
    teaset.render("looks/facet_colors.stl").expect_row("red blue")


@case
def look_ply_two_textures(teaset: Teaset) -> None:
    """As MeshLab writes PLY, a face's `texnumber` counts the `TextureFile` lines: red, then blue."""
    teaset.render("looks/two_textures.ply").expect_row("red blue")


@case
def look_mtl_hash_in_names(teaset: Teaset) -> None:
    """`paint#1` is red and `paint#2` is blue: they are two names."""
    teaset.render("looks/hash_names.obj").expect_row("red blue")


@case
def look_mtl_map_scale(teaset: Teaset) -> None:
    """MTL's `-s 2 1 1` doubles u, so the image's top row of red and green comes twice."""
    teaset.render("looks/map_scale.obj").expect_row("red green red green", 0.5)


@case
def look_mtl_map_offset(teaset: Teaset) -> None:
    """MTL's `-o 0.5 0 0` shifts u by half, so the image's top row of red and green is swapped."""
    teaset.render("looks/map_offset.obj").expect_row("green red", 0.5)


@case
def look_mtl_map_spaces(teaset: Teaset) -> None:
    """What follows the options is the file's name, spaces included. The image's top row is red and green."""
    teaset.render("looks/map_spaces.obj").expect_row("red green", 0.5)


@case
def look_mtl_map_moved(teaset: Teaset) -> None:
    """The path is another computer's, but an image of that name is beside the model. Its top row is red and green."""
    teaset.render("looks/map_moved.obj").expect_row("red green", 0.5)


@case
def look_mtl_dissolve(teaset: Teaset) -> None:
    """MTL's `d` is opacity: half red over blue is magenta, and over nothing has alpha 0.5."""
    expect_red_glass(teaset.render("looks/dissolve.obj"))


@case
def look_obj_smoothing_off(teaset: Teaset) -> None:
    """After OBJ's `s off`, each face has one normal: its own."""
    expect_flat_roof(teaset, "looks/smoothing_off.obj")


@case
def look_obj_own_normals(teaset: Teaset) -> None:
    """In OBJ, `vn` decides the shading. Here it gives each face one normal: its own."""
    expect_flat_roof(teaset, "looks/own_normals.obj")


# Exports. Colours are read back by teaset, whose reading the cases above pin down.


@case
def export_glb_y_up(teaset: Teaset) -> None:
    """The teapot stands along z, and glTF has +y up."""
    expect_upright_glb(teaset, "--level", 4)


@case
def export_glb_passes_strict(teaset: Teaset) -> None:
    """A file that teaset wrote gives it nothing to warn about."""
    written = teaset.write("glb", "export", "--level", 8)
    teaset.run("export", written, "--strict", "-o", teaset.scratch / "again.obj")
    teaset.render(written, "--strict")


@case
def export_glb_colors(teaset: Teaset) -> None:
    """The source's materials: red on the left and blue on the right."""
    teaset.render(teaset.write("glb", "export", "looks/two_materials.obj")).expect_row("red blue")


@case
def export_obj_colors(teaset: Teaset) -> None:
    """The source's materials: red on the left and blue on the right."""
    teaset.render(teaset.write("obj", "export", "looks/two_materials.obj")).expect_row("red blue")


@case
def export_ply_colors(teaset: Teaset) -> None:
    """The source's materials: red on the left and blue on the right."""
    teaset.render(teaset.write("ply", "export", "looks/two_materials.obj")).expect_row("red blue")


@case
def export_glb_texture(teaset: Teaset) -> None:
    """The source's image: red and green above, blue and yellow below."""
    picture = teaset.render(teaset.write("glb", "export", "looks/textured.obj"))
    picture.expect_row("red green", 0.5)
    picture.expect_row("blue yellow", -0.5)
