// Finds nodes in the patch trees of a face, and makes their nets.
//
// src/patch/limit/trees.rs describes the records. Here all are in one table, and point to each other
// by their entries. A node takes two.

const EXACT = 0u;
const PROXY = 1u;
const FORK = 2u;

struct Tree {
    first_node: u32,
    root: u32,
    first_support: u32,
    support_count: u32,
}

struct TreeNode {
    area: vec4u,
    weights: u32,
    size: u32,
    kind: u32,
    tail: f32,
}

fn tree_at(entry: u32) -> Tree {
    let a = from_trees(entry);
    return Tree(a.x, a.y, a.z, a.w);
}

fn node_at(entry: u32) -> TreeNode {
    let b = from_trees(entry + 1u);
    return TreeNode(from_trees(entry), b.x, b.y, b.z, bitcast<f32>(b.w));
}

fn support_at(index: u32) -> vec3f {
    return from_points(member.first_point + index);
}

// The control points of a node, in its member's unit. Every index into it is a constant, so that it
// stays in registers.
struct Net {
    anchor: vec3f,
    // Four to a matrix, measured from the anchor.
    points: array<mat4x3f, 4>,
    // These two say how far it may be from the surface.
    modes: array<mat4x3f, 2>,
    tail: f32,
}

var<private> net: Net;
// About the iterations of all loops so far.
var<private> effort: u32;

fn weighted(offset: vec3f, entry: u32) -> mat4x3f {
    let weights = bitcast<vec4f>(from_trees(entry));
    return mat4x3f(offset * weights.x, offset * weights.y, offset * weights.z, offset * weights.w);
}

// Adds the terms of one support, whose weights start at `column`.
fn add_support(offset: vec3f, column: u32, has_residual: bool) {
    net.points[0] += weighted(offset, column);
    net.points[1] += weighted(offset, column + 1u);
    net.points[2] += weighted(offset, column + 2u);
    net.points[3] += weighted(offset, column + 3u);
    if has_residual {
        net.modes[0] += weighted(offset, column + 4u);
        net.modes[1] += weighted(offset, column + 5u);
    }
}

// Makes the net of `node`, and its residual if `has_residual`.
fn load_net(tree: Tree, node: TreeNode, has_residual: bool) {
    let is_proxy = node.kind == PROXY;
    let height = select(4u, 6u, is_proxy);
    let first = support_at(from_trees(tree.first_support).x);
    net = Net();
    var reach = vec3f();
    for (var four = 0u; four < tree.support_count; four++) {
        let numbers = from_trees(tree.first_support + four);
        let a = support_at(numbers.x) - first;
        let b = support_at(numbers.y) - first;
        let c = support_at(numbers.z) - first;
        let d = support_at(numbers.w) - first;
        let column = node.weights + 4u * four * height;
        add_support(a, column, has_residual && is_proxy);
        add_support(b, column + height, has_residual && is_proxy);
        add_support(c, column + 2u * height, has_residual && is_proxy);
        add_support(d, column + 3u * height, has_residual && is_proxy);
        reach = max(reach, max(max(abs(a), abs(b)), max(abs(c), abs(d))));
    }
    net.anchor = first + net.points[0][0];
    net.points[0][0] = vec3f();
    net.tail = node.tail * length(reach);
    effort += tree.support_count + 2u;
}

fn sum_of_squares(vectors: mat4x3f) -> vec3f {
    return vectors[0] * vectors[0] + vectors[1] * vectors[1] + vectors[2] * vectors[2] + vectors[3] * vectors[3];
}

// How far the net may be from the surface along each of the `axes`, which are the matrix's rows.
fn residual_along(axes: mat3x3f) -> vec3f {
    return sqrt(sum_of_squares(axes * net.modes[0]) + sum_of_squares(axes * net.modes[1])) + net.tail;
}

// A place in a depth-first walk over the trees of a face. The quadrants count as the children of the
// lone node before them.
struct Cursor {
    // The entries of the tree and of the node.
    tree: u32,
    node: u32,
}

fn first_cursor(info: FaceInfo) -> Cursor {
    return Cursor(info.net, tree_at(info.net).root);
}

fn is_done(info: FaceInfo, cursor: Cursor) -> bool {
    return cursor.tree == info.net + info.net_size;
}

fn is_same_place(a: Cursor, b: Cursor) -> bool {
    return (a.tree == b.tree) & (a.node == b.node);
}

fn has_quadrants(info: FaceInfo, cursor: Cursor) -> bool {
    return (cursor.tree == info.net) & (info.net_size > 1u);
}

fn has_children(info: FaceInfo, cursor: Cursor, node: TreeNode) -> bool {
    return has_quadrants(info, cursor) | (node.size > 1u);
}

// The first child of `node`, which the cursor is at, or else the place past it and all below it.
fn advanced(info: FaceInfo, cursor: Cursor, node: TreeNode, descends: bool) -> Cursor {
    let root = tree_at(cursor.tree).root;
    let next = cursor.node + 2u * select(node.size, 1u, descends);
    let leaves_tree = next == root + 2u * node_at(root).size;
    let end = info.net + info.net_size;
    let tree = select(cursor.tree + u32(leaves_tree), end, has_quadrants(info, cursor) & !descends);
    let first = select(tree_at(tree).root, 0u, tree == end);
    return Cursor(tree, select(next, first, leaves_tree));
}

// A point of a net, measured from its anchor, and two tangents there.
struct Jet {
    position: vec3f,
    u: vec3f,
    v: vec3f,
}

// The area of the leaf whose net was last made by `focus`. At first it holds nothing.
var<private> focused_area: vec4u;
var<private> is_focused: bool;

fn is_in_focus(at: vec2u) -> bool {
    return is_focused & holds(focused_area, place_of(at));
}

// Makes the net of the leaf under the face's (u, v) `at`, unless that is in focus.
fn focus(info: FaceInfo, at: vec2u) {
    if is_in_focus(at) {
        return;
    }
    let place = place_of(at);
    var entry = info.net + u32(info.net_size > 1u);
    var tree = tree_at(entry);
    while entry + 1u < info.net + info.net_size && !holds(node_at(tree.root).area, place) {
        entry++;
        tree = tree_at(entry);
    }
    var index = tree.first_node;
    var node = node_at(index);
    while node.size > 1u || !holds(node.area, place) {
        index += 2u * select(node.size, 1u, holds(node.area, place));
        node = node_at(index);
        effort++;
    }
    load_net(tree, node, false);
    focused_area = node.area;
    is_focused = true;
}

// The parameters that the net in focus has at the face's.
fn local_at(at: vec2u) -> vec2f {
    return vec2f(vec2i(place_of(at) - focused_area.xy)) / vec2f(vec2i(focused_area.zw - focused_area.xy));
}
