// OpenSubdiv's Bfr on the work of `trigsurf bench`: positions and unit normals of a torus of
// 128 x 128 regular bicubic patches at 16 segments. Prints vertices a second.
//
//     opensubdiv THREADS
//
// Surfaces and their patch points are prepared before the clock starts, as trigsurf's plan is.
// Bfr evaluates shared vertices once for each patch, and is credited with every one.

#include <opensubdiv/bfr/refinerSurfaceFactory.h>
#include <opensubdiv/bfr/surface.h>
#include <opensubdiv/bfr/tessellation.h>
#include <opensubdiv/far/topologyDescriptor.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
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

std::unique_ptr<Far::TopologyRefiner> torusTopology() {
    std::vector<int> sizes(kFaces, 4), corners;
    for (int k = 0; k < kFaces; ++k) {
        int i = k / kSide, j = k % kSide;
        corners.insert(corners.end(),
                       {wrapped(i, j), wrapped(i + 1, j), wrapped(i + 1, j + 1), wrapped(i, j + 1)});
    }
    Far::TopologyDescriptor descriptor;
    descriptor.numVertices = descriptor.numFaces = kFaces;
    descriptor.numVertsPerFace = sizes.data();
    descriptor.vertIndicesPerFace = corners.data();
    using Factory = Far::TopologyRefinerFactory<Far::TopologyDescriptor>;
    return std::unique_ptr<Far::TopologyRefiner>(Factory::Create(descriptor));
}

void evaluate(const Face& face, const std::vector<float>& uvs, Vertex* out) {
    for (size_t k = 0; k < uvs.size(); k += 2, ++out) {
        float du[3], dv[3];
        face.surface.Evaluate(&uvs[k], face.points.data(), 3, out->position, du, dv);
        float x = du[1] * dv[2] - du[2] * dv[1];
        float y = du[2] * dv[0] - du[0] * dv[2];
        float z = du[0] * dv[1] - du[1] * dv[0];
        float scale = 1 / std::sqrt(x * x + y * y + z * z);
        out->normal[0] = x * scale, out->normal[1] = y * scale, out->normal[2] = z * scale;
    }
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

int main(int argc, char** argv) {
    int threadCount = argc > 1 ? std::stoi(argv[1]) : 1;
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
    std::array<double, kRuns> seconds;
    for (double& time : seconds) {
        auto start = std::chrono::steady_clock::now();
        std::vector<std::thread> threads;
        for (int t = 0; t < threadCount; ++t)
            threads.emplace_back([&, t] {
                for (int k = kFaces * t / threadCount; k < kFaces * (t + 1) / threadCount; ++k)
                    evaluate(faces[k], uvs, &vertices[k * each]);
            });
        for (auto& thread : threads) thread.join();
        time = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }
    if (!isExact(cage, uvs, vertices)) {
        std::fputs("the vertices are not those of the B-spline surface\n", stderr);
        return 1;
    }
    std::sort(seconds.begin(), seconds.end());
    std::printf("%.0f\n", vertices.size() / seconds[kRuns / 2]);
}
