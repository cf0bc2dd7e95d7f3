// Builds OpenMesh's half-edge mesh from tables, with its memory reserved beforehand.
#include <OpenMesh/Core/Mesh/PolyMesh_ArrayKernelT.hh>
#include <memory>

#include "peer.h"

using Mesh = OpenMesh::PolyMesh_ArrayKernelT<>;

static std::unique_ptr<Mesh> build(const Tables& tables) {
    auto mesh = std::make_unique<Mesh>();
    mesh->reserve(tables.positions.size(), tables.corners.size() / 2, tables.sizes.size());
    for (const auto& position : tables.positions) mesh->add_vertex(Mesh::Point(position[0], position[1], position[2]));
    std::vector<Mesh::VertexHandle> face;
    auto corner = tables.corners.begin();
    for (const int size : tables.sizes) {
        face.clear();
        for (int k = 0; k < size; ++k) face.emplace_back(*corner++);
        mesh->add_face(face);
    }
    return mesh;
}

int main() {
    const Tables tables = read_tables();
    Seconds seconds;
    const auto mesh = timed(seconds, [&] { return build(tables); });
    answer(seconds, mesh->n_faces(), mesh->n_vertices(), [&](int k) { return mesh->point(Mesh::VertexHandle(k)); });
}
