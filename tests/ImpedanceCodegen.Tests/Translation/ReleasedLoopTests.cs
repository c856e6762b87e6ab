using System.Reflection;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Translation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Translation;

/// <summary>
/// What a C program could do with the loop of release 0.2.0, beyond what the supervisor's tests call.
/// </summary>
public class ReleasedLoopTests
{
    private const string User = """
        #include "T.h"
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>

        static T_loop *running;
        static int cycle;
        static T_fault fault_at_release;

        static T_fault read_sample(void *context, T_signals *signals)
        {
            (void)context;
            for (int i = 0; i < T_JOINTS; i++) {
                signals->link_position[i] = 1e-4 * cycle;
                signals->motor_position[i] = 1.1e-4 * cycle;
            }
            return cycle < 40 ? T_FAULT_NONE : T_FAULT_STALE_SENSOR;
        }
        static T_fault arm(void *context) { (void)context; return T_FAULT_NONE; }
        static T_fault write_torque(void *context, const double *torque) { (void)context; (void)torque; return T_FAULT_NONE; }
        static void release(void *context) { (void)context; fault_at_release = running->fault; }
        static const T_hardware hardware = {0, read_sample, arm, write_torque, release};

        int main(int count, char **arguments)
        {
            const double torque[T_JOINTS] = {0.5};
            T_state (*state)(const T_loop *) = T_loop_state;
            running = malloc(sizeof *running);
            T_loop_init(running, &hardware);
            T_loop_enable(running);
            for (cycle = 0; cycle <= 40; cycle++) {
                if (count > 1 && strcmp(arguments[1], "move") == 0) {
                    T_loop *moved = malloc(sizeof *moved);
                    *moved = *running;
                    free(running);
                    running = moved;
                }
                if (cycle == 20) T_loop_set_torque(running, torque);
                T_loop_step(running);
                printf("%a %a %d %d\n", running->torque[0], running->signals.link_position[0], running->limiting, state(running));
            }
            printf("released with %d\n", fault_at_release);
            free(running);
            return 0;
        }

        """;

    [Test]
    public void A_loop_can_be_moved_in_every_cycle_and_its_callbacks_see_its_fault()
    {
        Repository.Tool("cc");
        using var scratch = new Scratch();
        Compilation compiled = Specs.Reference("coupled").With("name", "\"T\"").Compile(certify: false);
        Array.ForEach(NativeSources.Controller(compiled.Law!, null), file => scratch.Write(file.Name, file.Text));
        string[] sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
        Tool.HostCompiler.Run(scratch.Folder, [.. sanitizers, "T.c", scratch.Write("user.c", User), "-o", "user"]);
        var user = new Tool(scratch.PathOf("user"), "");
        string inPlace = user.Run(scratch.Folder);
        Assert.That(user.Run(scratch.Folder, "move"), Is.EqualTo(inPlace));
        Assert.That(inPlace, Does.EndWith($"released with {Fault.StaleSensor:D}\n"));
        Assert.That(inPlace.Split('\n').Select(row => row.Split(' ')[0]).Distinct().Count(), Is.GreaterThan(30));
    }

    [Test]
    public void The_C_is_given_the_settings_of_the_generated_class([Values("sea", "coupled", "lwr4")] string name)
    {
        string spec = Specs
            .Reference(name)
            .With("sensors.velocity", "difference")
            .With("limits.torque", 9)
            .With("supervisor.missed_cycles", 2);
        Compilation compiled = spec.Compile(certify: false);
        LoopSettings generated = CompiledController.FromSource(compiled.Source!).Load().Settings;
        LoopSettings given = SpecSettings.Of(compiled.Law!.Design);
        foreach (PropertyInfo setting in typeof(LoopSettings).GetProperties())
        {
            Assert.That(setting.GetValue(given), Is.EqualTo(setting.GetValue(generated)), setting.Name);
        }
    }
}
