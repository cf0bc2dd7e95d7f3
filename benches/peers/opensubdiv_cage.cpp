// Analyses a Catmull-Clark cage with OpenSubdiv, and evaluates frames of it. Usage: opensubdiv_cage VERTICES.
// The cage comes on standard input as peer.h says, followed by whether its corners are pinned, its creases and its corners.
// It prints the milliseconds of the analysis, and of one frame on the CPU and on GL.
//
// A frame is the limit stencils of so many vertices, with both derivatives. Its tables are made beforehand.
#include "opensubdiv.h"

#include <opensubdiv/far/patchTableFactory.h>
#include <opensubdiv/far/ptexIndices.h>
#include <opensubdiv/far/stencilTableFactory.h>
#include <opensubdiv/far/topologyDescriptor.h>

#include <cmath>
#include <memory>
#include <string>

#include "peer.h"

namespace Sdc = OpenSubdiv::Sdc;

static const int ISOLATION = 6;

struct Tags {
    bool pins_corners = true;
    std::vector<int> crease_ends, corners;
    std::vector<float> crease_sharpness, corner_sharpness;
};

static Tags read_tags() {
    Tags tags;
    int creases = 0, corners = 0;
    std::cin >> tags.pins_corners >> creases >> corners;
    for (int k = 0; k < creases; ++k) {
        std::cin >> tags.crease_ends.emplace_back();
        std::cin >> tags.crease_ends.emplace_back() >> tags.crease_sharpness.emplace_back();
    }
    for (int k = 0; k < corners; ++k) std::cin >> tags.corners.emplace_back() >> tags.corner_sharpness.emplace_back();
    return tags;
}

struct Analysis {
    std::unique_ptr<Far::TopologyRefiner> refiner;
    std::unique_ptr<const Far::PatchTable> patches;
    std::unique_ptr<const Far::StencilTable> stencils;
};

static Analysis analyse(const Tables& tables, const Tags& tags) {
    Far::TopologyDescriptor cage;
    cage.numVertices = tables.positions.size();
    cage.numFaces = tables.sizes.size();
    cage.numVertsPerFace = tables.sizes.data();
    cage.vertIndicesPerFace = tables.corners.data();
    cage.numCreases = tags.crease_sharpness.size();
    cage.creaseVertexIndexPairs = tags.crease_ends.data();
    cage.creaseWeights = tags.crease_sharpness.data();
    cage.numCorners = tags.corners.size();
    cage.cornerVertexIndices = tags.corners.data();
    cage.cornerWeights = tags.corner_sharpness.data();
    Sdc::Options rules;
    rules.SetVtxBoundaryInterpolation(tags.pins_corners ? Sdc::Options::VTX_BOUNDARY_EDGE_AND_CORNER : Sdc::Options::VTX_BOUNDARY_EDGE_ONLY);
    using Factory = Far::TopologyRefinerFactory<Far::TopologyDescriptor>;

    Analysis analysis;
    analysis.refiner.reset(Factory::Create(cage, Factory::Options(Sdc::SCHEME_CATMARK, rules)));
    if (!analysis.refiner) throw std::runtime_error("OpenSubdiv refuses the cage");
    Far::PatchTableFactory::Options options(ISOLATION);
    options.useSingleCreasePatch = true;
    options.SetEndCapType(Far::PatchTableFactory::Options::ENDCAP_GREGORY_BASIS);
    analysis.refiner->RefineAdaptive(options.GetRefineAdaptiveOptions());
    analysis.patches.reset(Far::PatchTableFactory::Create(*analysis.refiner, options));
    Far::StencilTableFactory::Options levels;
    levels.generateOffsets = true;
    analysis.stencils.reset(Far::StencilTableFactory::Create(*analysis.refiner, levels));
    if (const Far::StencilTable* caps = analysis.patches->GetLocalPointStencilTable())
        analysis.stencils.reset(Far::StencilTableFactory::AppendLocalPointStencilTable(*analysis.refiner, analysis.stencils.get(), caps));
    return analysis;
}

// For `count` points, spread evenly over the faces.
static std::unique_ptr<const Far::LimitStencilTable> limit_stencils(const Analysis& analysis, int count) {
    const int faces = Far::PtexIndices(*analysis.refiner).GetNumFaces();
    std::vector<float> u(count), v(count);
    Far::LimitStencilTableFactory::LocationArrayVec locations(count);
    for (int k = 0; k < count; ++k) {
        u[k] = std::fmod(k * 0.754877666, 1.0);
        v[k] = std::fmod(k * 0.569840291, 1.0);
        locations[k].ptexIdx = int(std::size_t(k) * faces / count);
        locations[k].numLocations = 1;
        locations[k].s = &u[k];
        locations[k].t = &v[k];
    }
    return std::unique_ptr<const Far::LimitStencilTable>(Far::LimitStencilTableFactory::Create(*analysis.refiner, locations));
}

template <typename Run>
static double quickest_milliseconds(Run run) {
    Seconds seconds;
    timed(seconds, [&] { run(); return 0; });
    return 1e3 * seconds.quickest;
}

int main(int count, const char* const arguments[]) try {
    if (count != 2) throw std::runtime_error("usage: opensubdiv_cage VERTICES");
    const Tables tables = read_tables();
    const Tags tags = read_tags();
    Seconds seconds;
    const Analysis analysis = timed(seconds, [&] { return analyse(tables, tags); });

    const auto table = limit_stencils(analysis, std::stoi(arguments[1]));
    const int size = table->GetNumStencils();
    std::vector<float> points, vertices(std::size_t(size) * STRIDE);
    for (const auto& position : tables.positions) points.insert(points.end(), position.begin(), position.end());
    const double on_cpu = quickest_milliseconds([&] {
        on_all_threads(size, [&](int first, int share) {
            float* output = &vertices[std::size_t(first) * STRIDE];
            Osd::CpuEvaluator::EvalStencils(points.data(), SOURCE, output, POSITION, output, DU, output, DV, table->GetSizes().data(),
                                            table->GetOffsets().data(), table->GetControlIndices().data(), table->GetWeights().data(),
                                            table->GetDuWeights().data(), table->GetDvWeights().data(), first, first + share);
        });
    });

    open_gl();
    Osd::GLComputeEvaluator evaluator;
    if (!evaluator.Compile(SOURCE, POSITION, DU, DV)) throw std::runtime_error("the kernels do not compile");
    const Osd::GLStencilTableSSBO stencils(table.get());
    const GLuint input = upload(points), output = upload(vertices);
    const double on_gl = quickest_milliseconds([&] {
        glNamedBufferSubData(input, 0, points.size() * sizeof(float), points.data());
        evaluator.EvalStencils(input, SOURCE, output, POSITION, output, DU, output, DV, stencils.GetSizesBuffer(),
                               stencils.GetOffsetsBuffer(), stencils.GetIndicesBuffer(), stencils.GetWeightsBuffer(),
                               stencils.GetDuWeightsBuffer(), stencils.GetDvWeightsBuffer(), 0, size);
        glFinish();
    });
    std::printf("%.4f %.4f %.4f\n", 1e3 * seconds.first, on_cpu, on_gl);
} catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
}
