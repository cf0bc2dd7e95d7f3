// Refines a cage uniformly with OpenSubdiv, as many times as the argument says, and computes the positions.
// Its options are the defaults, which leave out most of the last level's adjacency.
#include <opensubdiv/far/primvarRefiner.h>
#include <opensubdiv/far/topologyDescriptor.h>

#include <memory>
#include <string>

#include "peer.h"

namespace Far = OpenSubdiv::Far;
namespace Sdc = OpenSubdiv::Sdc;

struct Point {
    float xyz[3] = {};
    void Clear() { *this = {}; }
    void AddWithWeight(const Point& other, float weight) {
        for (int axis = 0; axis < 3; ++axis) xyz[axis] += weight * other.xyz[axis];
    }
};

struct Refined {
    std::unique_ptr<Far::TopologyRefiner> refiner;
    std::vector<Point> points;
};

static Refined refine(const Tables& tables, int steps) {
    Far::TopologyDescriptor cage;
    cage.numVertices = tables.positions.size();
    cage.numFaces = tables.sizes.size();
    cage.numVertsPerFace = tables.sizes.data();
    cage.vertIndicesPerFace = tables.corners.data();
    Sdc::Options rules;
    rules.SetVtxBoundaryInterpolation(Sdc::Options::VTX_BOUNDARY_EDGE_AND_CORNER);
    using Factory = Far::TopologyRefinerFactory<Far::TopologyDescriptor>;

    Refined refined;
    refined.refiner.reset(Factory::Create(cage, Factory::Options(Sdc::SCHEME_CATMARK, rules)));
    refined.refiner->RefineUniform(Far::TopologyRefiner::UniformOptions(steps));
    for (const auto& [x, y, z] : tables.positions) refined.points.push_back({{float(x), float(y), float(z)}});
    for (int level = 1; level <= steps; ++level) {
        std::vector<Point> children(refined.refiner->GetLevel(level).GetNumVertices());
        Far::PrimvarRefiner(*refined.refiner).Interpolate(level, refined.points, children);
        refined.points = std::move(children);
    }
    return refined;
}

int main(int count, const char* const arguments[]) {
    const int steps = count > 1 ? std::stoi(arguments[1]) : 1;
    const Tables tables = read_tables();
    Seconds seconds;
    const Refined refined = timed(seconds, [&] { return refine(tables, steps); });
    const int faces = refined.refiner->GetLevel(steps).GetNumFaces();
    answer(seconds, faces, refined.points.size(), [&](int k) { return refined.points[k].xyz; });
}
