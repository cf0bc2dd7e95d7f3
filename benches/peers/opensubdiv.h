// What the programs that run OpenSubdiv's evaluators share.
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>
#include <omp.h>
#include <opensubdiv/osd/cpuEvaluator.h>
#include <opensubdiv/osd/glComputeEvaluator.h>

#include <algorithm>
#include <cstdio>
#include <stdexcept>
#include <vector>

namespace Far = OpenSubdiv::Far;
namespace Osd = OpenSubdiv::Osd;

// A vertex is a position, then ∂u, then ∂v.
static const int STRIDE = 9;
static const Osd::BufferDescriptor SOURCE(0, 3, 3), POSITION(0, 3, STRIDE), DU(3, 3, STRIDE), DV(6, 3, STRIDE);

// CpuEvaluator is serial, so each thread is given shares of the vertices.
template <typename Evaluate>
static void on_all_threads(int count, Evaluate evaluate) {
    const int share = 4096;
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < count; first += share) evaluate(first, std::min(share, count - first));
}

static void open_gl() {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, nullptr);
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 4, EGL_CONTEXT_MINOR_VERSION, 5, EGL_NONE};
    const bool opened = eglInitialize(display, nullptr, nullptr) && eglBindAPI(EGL_OPENGL_API) &&
                        eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE,
                                       eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version));
    if (!opened || !glGetString(GL_RENDERER)) throw std::runtime_error("EGL gives no OpenGL 4.5 context");
    std::fprintf(stderr, "OpenSubdiv runs on %s\n", glGetString(GL_RENDERER));
}

template <typename T>
static GLuint upload(const std::vector<T>& items) {
    GLuint buffer = 0;
    glCreateBuffers(1, &buffer);
    glNamedBufferData(buffer, items.size() * sizeof(T), items.data(), GL_STATIC_DRAW);
    return buffer;
}
