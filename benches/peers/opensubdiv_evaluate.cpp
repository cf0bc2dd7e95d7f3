// Evaluates a grid on each bicubic patch of a .bpt file with OpenSubdiv, in every way that it offers on this machine.
// Usage: opensubdiv_evaluate FILE LEVEL. For each way it prints a line: a name, the median milliseconds, the number of
// vertices, and their mean.
//
// It computes positions and both derivatives, but no normals, texture coordinates or seams. Tables are made beforehand.
#include "opensubdiv.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

struct Patches {
    std::vector<float> points;
    std::vector<int> indices;
    Osd::PatchArrayVector arrays;
    Osd::PatchParamVector parameters;
    std::vector<Osd::PatchCoord> grid;
};

// The weight of each control point in each vertex. They take 256 bytes a vertex, and hold for only one level.
struct Stencils {
    std::vector<int> sizes, offsets, indices;
    std::vector<float> weights, du, dv;
};

// OpenSubdiv's regular patch is a uniform B-spline, which each Bézier patch is turned into exactly.
static Patches read_patches(const char* path, int level) {
    static const double TO_SPLINE[4][4] = {{6, -7, 2, 0}, {0, 2, -1, 0}, {0, -1, 2, 0}, {0, 2, -7, 6}};
    std::ifstream file(path);
    int count = 0, degree = 0;
    file >> count;
    Patches patches;
    for (int patch = 0; patch < count; ++patch) {
        std::array<double, 48> bezier{};
        file >> degree >> degree;
        for (double& number : bezier) file >> number;
        for (int k = 0; k < 48; ++k) {
            double sum = 0;
            for (int m = 0; m < 16; ++m) sum += TO_SPLINE[k / 12][m / 4] * TO_SPLINE[k / 3 % 4][m % 4] * bezier[3 * m + k % 3];
            patches.points.push_back(float(sum));
        }
        patches.parameters.emplace_back().Set(patch, 0, 0, 0, false, 0, 0, true);
        for (int k = 0; k < (level + 1) * (level + 1); ++k)
            patches.grid.emplace_back(Far::PatchTable::PatchHandle{0, patch, 16 * patch}, float(k % (level + 1)) / level,
                                      float(k / (level + 1)) / level);
    }
    if (!file) throw std::runtime_error("the file is not bicubic .bpt");
    patches.indices.resize(16 * count);
    std::iota(patches.indices.begin(), patches.indices.end(), 0);
    patches.arrays.emplace_back(Far::PatchDescriptor(Far::PatchDescriptor::REGULAR), count, 0, 0);
    return patches;
}

static Stencils make_stencils(const Patches& patches) {
    const auto basis = [](float t) {
        const float s = 1 - t;
        return std::array<float, 8>{s * s * s / 6, (3 * t - 6) * t * t / 6 + 2.f / 3, (3 * s - 6) * s * s / 6 + 2.f / 3, t * t * t / 6,
                                    -s * s / 2,    (1.5f * t - 2) * t,                (2 - 1.5f * s) * s,                t * t / 2};
    };
    Stencils stencils;
    for (const Osd::PatchCoord& at : patches.grid) {
        const auto u = basis(at.s), v = basis(at.t);
        stencils.sizes.push_back(16);
        stencils.offsets.push_back(int(stencils.indices.size()));
        for (int k = 0; k < 16; ++k) {
            stencils.indices.push_back(at.handle.vertIndex + k);
            stencils.weights.push_back(u[k % 4] * v[k / 4]);
            stencils.du.push_back(u[4 + k % 4] * v[k / 4]);
            stencils.dv.push_back(u[k % 4] * v[4 + k / 4]);
        }
    }
    return stencils;
}

// Times `run` after a warm-up. `fetch` then brings its result into `vertices`.
template <typename Run, typename Fetch>
static void report(const char* name, std::vector<float>& vertices, Run run, Fetch fetch) {
    std::fill(vertices.begin(), vertices.end(), 0.f);
    std::array<double, 6> times{};
    for (double& time : times) {
        const auto start = std::chrono::steady_clock::now();
        run();
        time = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
    }
    std::sort(times.begin() + 1, times.end());
    fetch();
    std::array<double, 3> sum{};
    const std::size_t count = vertices.size() / STRIDE;
    for (std::size_t k = 0; k < 3 * count; ++k) sum[k % 3] += vertices[k / 3 * STRIDE + k % 3];
    std::printf("%s %.4f %zu %.7f %.7f %.7f\n", name, times[3], count, sum[0] / count, sum[1] / count, sum[2] / count);
}

static void on_cpu(const Patches& patches, const Stencils& stencils, std::vector<float>& vertices) {
    const auto by_patches = [&](int first, int count) {
        float* output = &vertices[std::size_t(first) * STRIDE];
        Osd::CpuEvaluator::EvalPatches(patches.points.data(), SOURCE, output, POSITION, output, DU, output, DV, count,
                                       &patches.grid[first], patches.arrays.data(), patches.indices.data(), patches.parameters.data());
    };
    const auto by_stencils = [&](int first, int count) {
        float* output = &vertices[std::size_t(first) * STRIDE];
        Osd::CpuEvaluator::EvalStencils(patches.points.data(), SOURCE, output, POSITION, output, DU, output, DV,
                                        stencils.sizes.data(), stencils.offsets.data(), stencils.indices.data(),
                                        stencils.weights.data(), stencils.du.data(), stencils.dv.data(), first, first + count);
    };
    const int count = int(patches.grid.size());
    report("opensubdiv-cpu-patches", vertices, [&] { on_all_threads(count, by_patches); }, [] {});
    report("opensubdiv-cpu-stencils", vertices, [&] { on_all_threads(count, by_stencils); }, [] {});
}

static void on_gl(const Patches& patches, const Stencils& stencils, std::vector<float>& vertices) {
    open_gl();
    Osd::GLComputeEvaluator evaluator;
    if (!evaluator.Compile(SOURCE, POSITION, DU, DV)) throw std::runtime_error("the kernels do not compile");
    const int count = int(patches.grid.size());
    const GLuint points = upload(patches.points), output = upload(vertices);
    const auto fetch = [&] {
        glGetNamedBufferSubData(output, 0, vertices.size() * sizeof(float), vertices.data());
        glClearNamedBufferData(output, GL_R32F, GL_RED, GL_FLOAT, nullptr);
    };
    const GLuint grid = upload(patches.grid), indices = upload(patches.indices), parameters = upload(patches.parameters);
    const auto by_patches = [&] {
        evaluator.EvalPatches(points, SOURCE, output, POSITION, output, DU, output, DV, count, grid, patches.arrays, indices, parameters);
        glFinish();
    };
    report("opensubdiv-gl-patches", vertices, by_patches, fetch);
    const GLuint tables[] = {upload(stencils.sizes),   upload(stencils.offsets), upload(stencils.indices),
                             upload(stencils.weights), upload(stencils.du),      upload(stencils.dv)};
    const auto by_stencils = [&] {
        evaluator.EvalStencils(points, SOURCE, output, POSITION, output, DU, output, DV, tables[0], tables[1], tables[2], tables[3],
                               tables[4], tables[5], 0, count);
        glFinish();
    };
    report("opensubdiv-gl-stencils", vertices, by_stencils, fetch);
}

int main(int count, const char* const arguments[]) try {
    if (count != 3) throw std::runtime_error("usage: opensubdiv_evaluate FILE LEVEL");
    const Patches patches = read_patches(arguments[1], std::stoi(arguments[2]));
    const Stencils stencils = make_stencils(patches);
    std::vector<float> vertices(patches.grid.size() * STRIDE);
    on_cpu(patches, stencils, vertices);
    on_gl(patches, stencils, vertices);
} catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
}
