// Project Chrono's Kraz tractor and semitrailer behind three C functions, which chrono_kraz.py calls.
//
// SI units and ISO 8855 axes. Wheels count from the front, left before right; twin tyres are one wheel.
// The ground is level. As in vmm's own model, a slope acts through the gravity of each unit.

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <memory>
#include <string>
#include <vector>

#include "chrono/physics/ChSystemSMC.h"
#include "chrono/solver/ChDirectSolverLS.h"
#include "chrono_models/vehicle/kraz/Kraz.h"

using namespace chrono;
using namespace chrono::vehicle;

constexpr int UNITS = 2, AXLES = 6, WHEELS = 2 * AXLES;

// chrono_kraz.py has a twin of each of these structures.

struct Start {
    double speed_mps, lateral_velocity_mps, yaw_rate_radps, articulation_rad;
};

struct Inputs {
    double steering;  // Of the pitman arm: -1 to 1, to the left.
    double motor_torque_nm[WHEELS], brake_torque_nm[WHEELS], friction[WHEELS];
    double gravity_mps2[UNITS][3];  // Along the unit, across it, and up.
};

struct Motion {
    double speed_mps, lateral_velocity_mps, steer_rad, coupling_force_x_n, coupling_force_y_n;
    double x_m[UNITS], y_m[UNITS], heading_rad[UNITS], yaw_rate_radps[UNITS], roll_rad[UNITS], roll_rate_radps[UNITS];
    double longitudinal_acceleration_mps2[UNITS], lateral_acceleration_mps2[UNITS];
    double wheel_speed_radps[WHEELS], wheel_load_n[WHEELS], tyre_force_x_n[WHEELS], tyre_force_y_n[WHEELS];
};

namespace {

constexpr double RIDE_HEIGHT_M = 0.53;  // Of the chassis's origin, at which the tyres about carry the truck.

// Chrono asks for the friction at a place, and vmm knows it by wheel. So each wheel has a ground of its own.
struct Ground : ChTerrain {
    double GetHeight(const ChVector<>&) const override { return 0; }
    ChVector<> GetNormal(const ChVector<>&) const override { return VECT_Z; }
    float GetCoefficientFriction(const ChVector<>&) const override { return friction; }
    float friction = 1;
};

struct Wheel {
    std::shared_ptr<ChBody> hub;
    ChBody* carrier;  // The axle or the steering knuckle, in which the hub turns.
    std::shared_ptr<ChBrake> brake;
    double full_brake_nm;
    std::vector<std::shared_ptr<ChWheel>> rims;  // Two for twin tyres.
    Ground ground;

    ChVector<> spin_axis() const { return hub->GetRot().GetYaxis(); }
    ChVector<> forward() const { return Vcross(spin_axis(), VECT_Z).GetNormalized(); }
    double spin_radps() const { return Vdot(hub->GetWvel_par() - carrier->GetWvel_par(), spin_axis()); }
};

struct Unit {
    std::shared_ptr<ChBody> chassis;
    std::vector<std::shared_ptr<ChBody>> bodies;  // The chassis, and all that it carries.

    ChVector<> forward() const { return Vcross(left(), VECT_Z); }
    ChVector<> left() const { return Vcross(VECT_Z, chassis->GetRot().GetXaxis()).GetNormalized(); }

    // Position, velocity or acceleration of the centre of gravity, given that of a body.
    template <typename Quantity>
    ChVector<> mean(Quantity of) const {
        ChVector<> sum = VNULL;
        double mass_kg = 0;
        for (const auto& body : bodies) {
            sum += body->GetMass() * of(*body);
            mass_kg += body->GetMass();
        }
        return sum / mass_kg;
    }
    ChVector<> position() const { return mean([](ChBody& body) { return body.GetPos(); }); }
    ChVector<> velocity() const { return mean([](ChBody& body) { return body.GetPos_dt(); }); }
    ChVector<> acceleration() const { return mean([](ChBody& body) { return body.GetPos_dtdt(); }); }
};

class Truck {
  public:
    explicit Truck(const Start& start) : kraz(&system) {
        system.Set_G_acc(VNULL);
        system.SetNumThreads(1);
        const auto solver = chrono_types::make_shared<ChSolverSparseLU>();  // Iterative ones let the joints drift.
        solver->LockSparsityPattern(true);                                  // No joint ever comes or goes.
        system.SetSolver(solver);
        kraz.SetInitPosition(ChCoordsys<>(RIDE_HEIGHT_M * VECT_Z));
        kraz.Initialize();
        kraz.GetTractor().DisconnectDriveline();
        find_parts();
        set_in_motion(start);
    }

    // Left in the system, the parts would each try to remove themselves from it after their neighbours have gone.
    ~Truck() { system.Clear(); }

    void advance(double step_s, const Inputs& inputs) {
        for (int unit = 0; unit < UNITS; ++unit)
            apply_gravity(units[unit], inputs.gravity_mps2[unit]);
        for (int wheel = 0; wheel < WHEELS; ++wheel) {
            apply_tyres(wheels[wheel], step_s, inputs.friction[wheel]);
            apply_torques(wheels[wheel], inputs.motor_torque_nm[wheel], inputs.brake_torque_nm[wheel]);
        }
        kraz.GetTractor().GetSteering(0)->Synchronize(system.GetChTime(), inputs.steering);
        system.DoStepDynamics(step_s);
    }

    void observe(Motion& motion) const {
        const Unit& tractor = units[0];
        motion.speed_mps = Vdot(tractor.velocity(), tractor.forward());
        motion.lateral_velocity_mps = Vdot(tractor.velocity(), tractor.left());
        const ChVector<> steered = wheels[0].forward() + wheels[1].forward();
        motion.steer_rad = std::atan2(Vdot(steered, tractor.left()), Vdot(steered, tractor.forward()));
        const ChVector<> on_tractor = -fifth_wheel->GetLinkAbsoluteCoords().rot.Rotate(fifth_wheel->Get_react_force());
        motion.coupling_force_x_n = Vdot(on_tractor, tractor.forward());
        motion.coupling_force_y_n = Vdot(on_tractor, tractor.left());
        for (int unit = 0; unit < UNITS; ++unit)
            observe_unit(unit, motion);
        for (int wheel = 0; wheel < WHEELS; ++wheel)
            observe_wheel(wheel, motion);
    }

  private:
    void find_parts() {
        units[0].chassis = kraz.GetTractorChassisBody();
        units[1].chassis = kraz.GetTrailer().GetChassis()->GetBody();
        const auto& bodies = system.Get_bodylist();  // In the order of their making, so the tractor's come first.
        const auto first_of_trailer = std::find(bodies.begin(), bodies.end(), units[1].chassis);
        units[0].bodies.assign(bodies.begin(), first_of_trailer);
        units[1].bodies.assign(first_of_trailer, bodies.end());
        fifth_wheel = system.SearchLink("Connector joint");

        ChAxleList axles = kraz.GetTractor().GetAxles();
        axles.insert(axles.end(), kraz.GetTrailer().GetAxles().begin(), kraz.GetTrailer().GetAxles().end());
        for (int index = 0; index < WHEELS; ++index) {
            const ChAxle& axle = *axles.at(index / 2);
            const VehicleSide side = index % 2 ? RIGHT : LEFT;
            Wheel& wheel = wheels[index];
            wheel.hub = axle.m_suspension->GetSpindle(side);
            wheel.carrier = dynamic_cast<ChBody*>(axle.m_suspension->GetRevolute(side)->GetBody2());
            wheel.brake = axle.GetBrake(side);
            wheel.brake->Synchronize(1);
            wheel.full_brake_nm = wheel.brake->GetBrakeTorque();
            for (const auto& rim : axle.GetWheels())
                if (rim->GetSide() == side)
                    wheel.rims.push_back(rim);
        }
    }

    // In a steady turn the combination moves as one rigid body. Chrono builds it straight and at rest.
    void set_in_motion(const Start& start) {
        const ChVector<> kingpin = fifth_wheel->GetLinkAbsoluteCoords().pos;
        const ChQuaternion<> swing = Q_from_AngZ(-start.articulation_rad);
        for (const auto& body : units[1].bodies)
            body->SetCoord(kingpin + swing.Rotate(body->GetPos() - kingpin), swing * body->GetRot());

        const ChVector<> centre = units[0].position(), turning = start.yaw_rate_radps * VECT_Z;
        const ChVector<> velocity(start.speed_mps, start.lateral_velocity_mps, 0);
        for (const auto& body : system.Get_bodylist()) {
            body->SetPos_dt(velocity + Vcross(turning, body->GetPos() - centre));
            body->SetWvel_par(turning);
        }
        for (const Wheel& wheel : wheels) {
            const double spin_radps = Vdot(wheel.hub->GetPos_dt(), wheel.forward()) / wheel.hub->GetPos().z();
            wheel.hub->SetWvel_par(turning + spin_radps * wheel.spin_axis());
        }
        system.Update();
    }

    // This also clears the forces of the step before.
    static void apply_gravity(const Unit& unit, const double (&gravity_mps2)[3]) {
        const ChVector<> gravity =
            gravity_mps2[0] * unit.forward() + gravity_mps2[1] * unit.left() + gravity_mps2[2] * VECT_Z;
        for (const auto& body : unit.bodies) {
            body->Empty_forces_accumulators();
            body->Accumulate_force(body->GetMass() * gravity, body->GetPos(), false);
        }
    }

    // Chrono's own order applies the tyre forces of the step before, which makes the wheels' spin chatter.
    void apply_tyres(Wheel& wheel, double step_s, double friction) {
        wheel.ground.friction = static_cast<float>(friction);
        for (const auto& rim : wheel.rims) {
            rim->GetTire()->Synchronize(system.GetChTime(), wheel.ground);
            rim->GetTire()->Advance(step_s);
            rim->Synchronize();
        }
    }

    static void apply_torques(const Wheel& wheel, double motor_nm, double brake_nm) {
        wheel.hub->Accumulate_torque(motor_nm * wheel.spin_axis(), false);
        wheel.carrier->Accumulate_torque(-motor_nm * wheel.spin_axis(), false);
        wheel.brake->Synchronize(brake_nm / wheel.full_brake_nm);
    }

    void observe_unit(int index, Motion& motion) const {
        const Unit& unit = units[index];
        const ChVector<> position = unit.position(), acceleration = unit.acceleration();
        const ChVector<> forward = unit.forward(), left = unit.left(), turning = unit.chassis->GetWvel_par();
        const ChVector<> up = unit.chassis->GetRot().GetZaxis();
        motion.x_m[index] = position.x();
        motion.y_m[index] = position.y();
        motion.heading_rad[index] = std::atan2(forward.y(), forward.x());
        motion.yaw_rate_radps[index] = turning.z();
        motion.roll_rad[index] = std::atan2(-Vdot(up, left), up.z());
        motion.roll_rate_radps[index] = Vdot(turning, forward);
        motion.longitudinal_acceleration_mps2[index] = Vdot(acceleration, forward);
        motion.lateral_acceleration_mps2[index] = Vdot(acceleration, left);
    }

    void observe_wheel(int index, Motion& motion) const {
        const Wheel& wheel = wheels[index];
        ChVector<> force = VNULL;
        for (const auto& rim : wheel.rims)
            force += rim->GetTire()->ReportTireForce(nullptr).force;  // In the world's axes.
        motion.wheel_speed_radps[index] = wheel.spin_radps();
        motion.wheel_load_n[index] = force.z();
        motion.tyre_force_x_n[index] = Vdot(force, wheel.forward());
        motion.tyre_force_y_n[index] = Vdot(force, Vcross(VECT_Z, wheel.forward()));
    }

    ChSystemSMC system;
    kraz::Kraz kraz;
    std::array<Unit, UNITS> units;
    std::array<Wheel, WHEELS> wheels;
    std::shared_ptr<ChLinkBase> fifth_wheel;
};

// An exception must not unwind into Python. This gives its message, or null if there was none.
template <typename Action>
const char* failure_of(Action action) {
    thread_local std::string message;
    try {
        action();
        return nullptr;
    } catch (const std::exception& error) {
        message = error.what();
        return message.c_str();
    }
}

}  // namespace

extern "C" {

const char* kraz_create(const Start* start, void** truck) {
    return failure_of([&] { *truck = new Truck(*start); });
}

const char* kraz_advance(void* truck, int steps, double step_s, const Inputs* inputs, Motion* motion) {
    return failure_of([&] {
        for (int step = 0; step < steps; ++step)
            static_cast<Truck*>(truck)->advance(step_s, *inputs);
        static_cast<Truck*>(truck)->observe(*motion);
    });
}

void kraz_destroy(void* truck) {
    delete static_cast<Truck*>(truck);
}
}
