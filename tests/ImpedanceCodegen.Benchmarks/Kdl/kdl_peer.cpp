// Orocos KDL's forward dynamics behind a C interface, timed in native code.
#include <chrono>
#include <kdl/chainfdsolver_recursive_newton_euler.hpp>
#include <vector>

namespace {

KDL::Vector vector_at(const double* v) { return {v[0], v[1], v[2]}; }

// A link is: slides, axis (3), origin (3), rotation by columns (9), mass, centre (3), inertia about it (xx yy zz xy xz yz).
KDL::Chain build_chain(int joints, const double* link) {
    KDL::Chain chain;
    for (int i = 0; i < joints; ++i, link += 26) {
        KDL::Frame frame(KDL::Rotation(vector_at(link + 7), vector_at(link + 10), vector_at(link + 13)), vector_at(link + 4));
        KDL::Joint joint(frame.p, frame.M * vector_at(link + 1), link[0] != 0 ? KDL::Joint::TransAxis : KDL::Joint::RotAxis);
        KDL::RotationalInertia inertia(link[20], link[21], link[22], link[23], link[24], link[25]);
        chain.addSegment(KDL::Segment(joint, frame, KDL::RigidBodyInertia(link[16], vector_at(link + 17), inertia)));
    }
    return chain;
}

}  // namespace

// Solves every sample (q, q', torque) `repeats` times, and returns nanoseconds a solve, or -1 if KDL fails.
extern "C" double kdl_forward_dynamics(int joints, const double* links, const double* gravity, int count, const double* samples, int repeats,
                                       double* accelerations) {
    KDL::Chain chain = build_chain(joints, links);
    KDL::ChainFdSolver_RNE solver(chain, vector_at(gravity));
    KDL::Wrenches none(joints, KDL::Wrench::Zero());
    std::vector<KDL::JntArray> inputs(3 * count, KDL::JntArray(joints)), outputs(count, KDL::JntArray(joints));
    for (int i = 0; i < 3 * count * joints; ++i) inputs[i / joints](i % joints) = samples[i];

    auto start = std::chrono::steady_clock::now();
    for (int repeat = 0; repeat < repeats; ++repeat) {
        for (int i = 0; i < count; ++i) {
            if (solver.CartToJnt(inputs[3 * i], inputs[3 * i + 1], inputs[3 * i + 2], none, outputs[i]) < 0) return -1;
        }
    }
    std::chrono::duration<double, std::nano> elapsed = std::chrono::steady_clock::now() - start;

    for (int i = 0; i < count * joints; ++i) accelerations[i] = outputs[i / joints](i % joints);
    return elapsed.count() / (repeats * count);
}
