// What the peer programs share. Each reads a mesh from standard input, and answers with one line:
// the seconds that its first and its quickest run took, the number of faces, and the mean of the vertices.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <iostream>
#include <limits>
#include <vector>

struct Tables {
    std::vector<std::array<double, 3>> positions;
    std::vector<int> sizes;
    std::vector<int> corners;
};

// The counts of vertices and faces, the vertices, and then each face as its size and its corners.
inline Tables read_tables() {
    std::ios::sync_with_stdio(false);
    std::size_t vertices = 0, faces = 0;
    std::cin >> vertices >> faces;
    Tables tables{std::vector<std::array<double, 3>>(vertices), std::vector<int>(faces), {}};
    for (auto& position : tables.positions) std::cin >> position[0] >> position[1] >> position[2];
    for (int& size : tables.sizes) {
        std::cin >> size;
        for (int k = 0; k < size; ++k) std::cin >> tables.corners.emplace_back();
    }
    return tables;
}

struct Seconds {
    double first = 0;
    double quickest = std::numeric_limits<double>::infinity();
};

// Times `make` three times, without the freeing of what it made, and returns the last result.
template <typename Make>
auto timed(Seconds& seconds, Make make) {
    for (int run = 1;; ++run) {
        const auto start = std::chrono::steady_clock::now();
        auto made = make();
        const double elapsed = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        seconds = {run == 1 ? elapsed : seconds.first, std::min(seconds.quickest, elapsed)};
        if (run == 3) return made;
    }
}

template <typename Position>
void answer(const Seconds& seconds, int faces, int vertices, Position position) {
    std::array<double, 3> sum{};
    for (int vertex = 0; vertex < vertices; ++vertex)
        for (int axis = 0; axis < 3; ++axis) sum[axis] += position(vertex)[axis];
    std::printf("%.9f %.9f %d", seconds.first, seconds.quickest, faces);
    for (const double total : sum) std::printf(" %.9f", total / vertices);
}
