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

// The four supports at `entry`, measured from `first`.
fn supports_from(entry: u32, first: vec3f) -> mat4x3f {
    let numbers = from_trees(entry);
    return mat4x3f(support_at(numbers.x) - first, support_at(numbers.y) - first, support_at(numbers.z) - first, support_at(numbers.w) - first);
}

fn weights_at(entry: u32) -> vec4f {
    return bitcast<vec4f>(from_trees(entry));
}

// The entries that the matrix of `node` has for each support.
fn height_of(node: TreeNode) -> u32 {
    return select(4u, 6u, node.kind == PROXY);
}

// What the points of a net weigh at one place, four to a matrix. Its columns are for the position, and
// for the two tangents.
alias Basis = array<mat3x4f, 4>;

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

// The terms that four supports give to four points. Their weights are `height` apart from `entry` on.
fn weighted(offsets: mat4x3f, entry: u32, height: u32) -> mat4x3f {
    let weights = mat4x4f(weights_at(entry), weights_at(entry + height), weights_at(entry + 2u * height), weights_at(entry + 3u * height));
    return offsets * transpose(weights);
}

// Makes the net of `node`, and its residual.
fn load_net(tree: Tree, node: TreeNode) {
    let height = height_of(node);
    let first = support_at(from_trees(tree.first_support).x);
    net = Net();
    var reach = vec3f();
    for (var four = 0u; four < tree.support_count; four++) {
        let offsets = supports_from(tree.first_support + four, first);
        let column = node.weights + 4u * four * height;
        net.points[0] += weighted(offsets, column, height);
        net.points[1] += weighted(offsets, column + 1u, height);
        net.points[2] += weighted(offsets, column + 2u, height);
        net.points[3] += weighted(offsets, column + 3u, height);
        if node.kind == PROXY {
            net.modes[0] += weighted(offsets, column + 4u, height);
            net.modes[1] += weighted(offsets, column + 5u, height);
        }
        reach = max(reach, max(max(abs(offsets[0]), abs(offsets[1])), max(abs(offsets[2]), abs(offsets[3]))));
        if four + 1u == tree.support_count { break; }
    }
    net.anchor = first + net.points[0][0];
    net.points[0][0] = vec3f();
    net.tail = node.tail * length(reach);
    effort += tree.support_count + 2u;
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
