// OpenSubdiv's Bfr on the work that trigsurf is timed on.
//
//     opensubdiv kernel THREADS
//
// Positions and unit normals of a torus of 128 x 128 regular bicubic patches at 16 segments, as in
// `trigsurf bench`. Prints vertices a second. Surfaces and their patch points are prepared before
// the clock starts, as trigsurf's plan is.
//
//     opensubdiv job CAGE SEGMENTS
//
// From a cage's finished topology to positions, normals and triangles in new memory, on one thread.
// Prints the seconds. CAGE has the numbers of vertices and quads, the vertices, and the quads.
//
// Bfr evaluates shared vertices once for each patch. It is credited with every one, and is not
// asked to weld them.

#include <opensubdiv/bfr/refinerSurfaceFactory.h>
#include <opensubdiv/bfr/surface.h>
#include <opensubdiv/bfr/tessellation.h>
#include <opensubdiv/far/topologyDescriptor.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <memory>
#include <string>
#include <thread>
#include <vector>

using namespace OpenSubdiv;

constexpr int kSide = 128;
constexpr int kFaces = kSide * kSide;
constexpr int kSegments = 16;
constexpr int kRuns = 5;

struct Vertex {
    float position[3];
    float normal[3];
};

struct Face {
    Bfr::Surface<float> surface;
    std::array<float, 16 * 3> points;
};

int wrapped(int i, int j) { return (i + kSide) % kSide * kSide + (j + kSide) % kSide; }

std::vector<float> torusCage() {
    std::vector<float> cage;
    for (int k = 0; k < kFaces; ++k) {
        double u = 2 * M_PI * (k / kSide) / kSide, v = 2 * M_PI * (k % kSide) / kSide;
        double radius = 2 + std::cos(v);
        for (double x : {radius * std::cos(u), radius * std::sin(u), std::sin(v)}) cage.push_back(x);
    }
    return cage;
}

std::unique_ptr<Far::TopologyRefiner> topologyOf(int vertexCount, const std::vector<int>& corners) {
    std::vector<int> sizes(corners.size() / 4, 4);
    Far::TopologyDescriptor descriptor;
    descriptor.numVertices = vertexCount;
    descriptor.numFaces = sizes.size();
    descriptor.numVertsPerFace = sizes.data();
    descriptor.vertIndicesPerFace = corners.data();
    Sdc::Options rules;
    rules.SetVtxBoundaryInterpolation(Sdc::Options::VTX_BOUNDARY_EDGE_AND_CORNER);
    using Factory = Far::TopologyRefinerFactory<Far::TopologyDescriptor>;
    Factory::Options options(Sdc::SCHEME_CATMARK, rules);
    return std::unique_ptr<Far::TopologyRefiner>(Factory::Create(descriptor, options));
}

std::unique_ptr<Far::TopologyRefiner> torusTopology() {
    std::vector<int> corners;
    for (int k = 0; k < kFaces; ++k) {
        int i = k / kSide, j = k % kSide;
        corners.insert(corners.end(),
                       {wrapped(i, j), wrapped(i + 1, j), wrapped(i + 1, j + 1), wrapped(i, j + 1)});
    }
    return topologyOf(kFaces, corners);
}

void evaluate(const Bfr::Surface<float>& surface, const float* points,
              const std::vector<float>& uvs, Vertex* out) {
    for (size_t k = 0; k < uvs.size(); k += 2, ++out) {
        float du[3], dv[3];
        surface.Evaluate(&uvs[k], points, 3, out->position, du, dv);
        float x = du[1] * dv[2] - du[2] * dv[1];
        float y = du[2] * dv[0] - du[0] * dv[2];
        float z = du[0] * dv[1] - du[1] * dv[0];
        float scale = 1 / std::sqrt(x * x + y * y + z * z);
        out->normal[0] = x * scale, out->normal[1] = y * scale, out->normal[2] = z * scale;
    }
}

template <typename Work>
double medianSeconds(Work work) {
    std::array<double, kRuns> seconds;
    for (double& time : seconds) {
        auto start = std::chrono::steady_clock::now();
        work();
        time = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }
    std::sort(seconds.begin(), seconds.end());
    return seconds[kRuns / 2];
}

// The uniform cubic B-spline's weight k at t.
double weight(int k, double t) {
    if (k > 1) return weight(3 - k, 1 - t);
    return (k == 0 ? std::pow(1 - t, 3) : 3 * t * t * t - 6 * t * t + 4) / 6;
}

bool isExact(const std::vector<float>& cage, const std::vector<float>& uvs,
             const std::vector<Vertex>& vertices) {
    for (size_t k = 0, each = uvs.size() / 2; k < vertices.size(); k += 97) {
        int i = k / each / kSide, j = k / each % kSide;
        const float* uv = &uvs[k % each * 2];
        for (int axis = 0; axis < 3; ++axis) {
            double exact = 0;
            for (int a = 0; a < 4; ++a)
                for (int b = 0; b < 4; ++b)
                    exact += weight(a, uv[0]) * weight(b, uv[1]) *
                             cage[3 * wrapped(i + a - 1, j + b - 1) + axis];
            if (!(std::abs(exact - vertices[k].position[axis]) < 1e-5)) return false;
        }
    }
    return true;
}

int kernel(int threadCount) {
    auto cage = torusCage();
    auto topology = torusTopology();
    Bfr::RefinerSurfaceFactory<> factory(*topology);
    std::vector<Face> faces(kFaces);
    for (int k = 0; k < kFaces; ++k) {
        factory.InitVertexSurface(k, &faces[k].surface);
        faces[k].surface.PreparePatchPoints(cage.data(), 3, faces[k].points.data(), 3);
    }
    Bfr::Tessellation pattern(faces[0].surface.GetParameterization(), kSegments);
    std::vector<float> uvs(2 * pattern.GetNumCoords());
    size_t each = pattern.GetCoords(uvs.data());

    std::vector<Vertex> vertices(kFaces * each);
    double seconds = medianSeconds([&] {
        std::vector<std::thread> threads;
        for (int t = 0; t < threadCount; ++t)
            threads.emplace_back([&, t] {
                for (int k = kFaces * t / threadCount; k < kFaces * (t + 1) / threadCount; ++k)
                    evaluate(faces[k].surface, faces[k].points.data(), uvs, &vertices[k * each]);
            });
        for (auto& thread : threads) thread.join();
    });
    if (!isExact(cage, uvs, vertices)) {
        std::fputs("the vertices are not those of the B-spline surface\n", stderr);
        return 1;
    }
    std::printf("%.0f\n", vertices.size() / seconds);
    return 0;
}

int job(const char* path, int segments) {
    std::ifstream file(path);
    size_t vertexCount = 0, faceCount = 0;
    file >> vertexCount >> faceCount;
    std::vector<float> cage(3 * vertexCount);
    std::vector<int> corners(4 * faceCount);
    for (float& coordinate : cage) file >> coordinate;
    for (int& corner : corners) file >> corner;
    auto topology = topologyOf(vertexCount, corners);

    bool isWhole = file && faceCount > 0;
    double seconds = medianSeconds([&] {
        Bfr::RefinerSurfaceFactory<> factory(*topology);
        // Every face is a quad, so one pattern serves them all.
        Bfr::Tessellation pattern(factory.GetFaceParameterization(0), segments);
        std::vector<float> uvs(2 * pattern.GetNumCoords()), points;
        std::vector<int> facets(3 * pattern.GetNumFacets());
        size_t each = pattern.GetCoords(uvs.data());
        pattern.GetFacets(facets.data());

        std::unique_ptr<Vertex[]> vertices(new Vertex[faceCount * each]);
        std::unique_ptr<int[]> indices(new int[faceCount * facets.size()]);
        Bfr::Surface<float> surface;
        for (size_t face = 0; face < faceCount; ++face) {
            isWhole &= factory.InitVertexSurface(face, &surface);
            points.resize(3 * surface.GetNumPatchPoints());
            surface.PreparePatchPoints(cage.data(), 3, points.data(), 3);
            evaluate(surface, points.data(), uvs, &vertices[face * each]);
            int* out = &indices[face * facets.size()];
            for (int index : facets) *out++ = index + face * each;
        }
        // Reading the result keeps the compiler from dropping it.
        size_t last = indices[faceCount * facets.size() - 1];
        isWhole &= std::isfinite(vertices[last].position[0] + vertices[last].normal[0]);
    });
    if (!isWhole) {
        std::fputs("the cage gave no mesh\n", stderr);
        return 1;
    }
    std::printf("%.9f\n", seconds);
    return 0;
}

int main(int argc, char** argv) {
    std::string mode = argc > 1 ? argv[1] : "";
    if (mode == "kernel" && argc == 3) return kernel(std::stoi(argv[2]));
    if (mode == "job" && argc == 4) return job(argv[2], std::stoi(argv[3]));
    std::fputs("usage: opensubdiv kernel THREADS | job CAGE SEGMENTS\n", stderr);
    return 2;
}
