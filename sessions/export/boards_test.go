package export_test

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"lqtui/internal/law"
	"lqtui/internal/testenv"
	"lqtui/sessions"
)

// boardC uses every function of a controller, and nothing else.
const boardC = `
#include "loop.h"

loop_state s;
volatile loop_real port;

int main(void)
{
    loop_real x[LOOP_STATES], u[LOOP_INPUTS] = {0};
    int j;
    loop_init(&s);
    for (;;) {
        for (j = 0; j < LOOP_STATES; j++) x[j] = port;
#ifdef LOOP_TARGETS
        loop_set_target(&s, x);
#endif
        if (loop_update(&s, x, u) < 0) loop_take_over(&s, x, u);
        for (j = 0; j < LOOP_INPUTS; j++) port = u[j];
    }
}
`

var (
	uno      = []string{"-mmcu=atmega328p", "-Os"}
	cortexM0 = []string{"-mcpu=cortex-m0", "-mthumb", "-Os", "-DLOOP_FLOAT", "-nostartfiles", "-Wl,-e,main"}
)

// build links main.c, and gives the flash that it takes, and its RAM with the deepest stack that it could need.
func build(t *testing.T, folder, toolchain, compiler string, flags ...string) law.Footprint {
	t.Helper()
	run(t, folder, testenv.Program(t, toolchain+compiler),
		slices.Concat(strict, flags, []string{"-fstack-usage", "-c", "main.c"})...)
	run(t, folder, toolchain+compiler, append(flags, "-o", "main.elf", "main.o")...)
	_, row, _ := strings.Cut(run(t, folder, toolchain+"size", "main.elf"), "\n")
	sizes := numbers(t, strings.Join(strings.Fields(row)[:3], " "))
	text, data, zeroed := int(sizes[0]), int(sizes[1]), int(sizes[2])
	if data > 0 {
		t.Errorf("%d bytes of tables are in RAM", data)
	}
	var frames []int
	for line := range strings.Lines(load(t, filepath.Join(folder, "main.su"))) {
		frames = append(frames, int(numbers(t, strings.Split(line, "\t")[1])[0]))
	}
	slices.Sort(frames)
	const deepest = 3
	for _, frame := range frames[max(0, len(frames)-deepest):] {
		zeroed += frame
	}
	return law.Footprint{Flash: text, RAM: zeroed}
}

func TestControllersFitSmallBoardsAsTheySay(t *testing.T) {
	example := func(t *testing.T, settings ...string) *sessions.Outcome {
		return solved(t, settings[0], settings[1:]...)
	}
	for name, c := range map[string]struct {
		solved   func(*testing.T, ...string) *sessions.Outcome
		settings []string
	}{
		"heater": {example, []string{"heater"}}, "cart-pole": {example, []string{"cart-pole"}},
		"tracking": {example, []string{"tracking"}}, "batch-reactor": {example, []string{"batch-reactor"}},
		"spare":  {example, []string{twoHeaters}},
		"sums":   {example, []string{tasked, `target.integral=["x2", "x1"]`, "limits.u=2"}},
		"turret": {turret.solved, compactTurret}, "dead time": {conveyor.solved, compactConveyor},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := c.solved(t, c.settings...)
			folder, said := codeFolder(t, o, boardC), o.Controller().Law().Footprint()
			build(t, folder, "arm-none-eabi-", "gcc", append(cortexM0, "-std=c99")...)
			build(t, folder, "avr-", "g++", append(uno, "-std=c++11")...)
			took := build(t, folder, "avr-", "gcc", append(uno, "-std=c99")...)
			if !took.Fits(said) || !said.Fits(law.Footprint{Flash: took.Flash * 3 / 2, RAM: took.RAM * 2}) {
				t.Errorf("it takes %+v, and says %+v", took, said)
			}
		})
	}
}

func TestAControllerThatCannotFitSaysSo(t *testing.T) {
	folder := codeFolder(t, solved(t, "paper-ltv", "horizon=3000", "design.method=riccati"), boardC)
	out, err := exec.Command(testenv.Program(t, "avr-gcc"),
		append(uno, "-fsyntax-only", filepath.Join(folder, "main.c"))...).CombinedOutput()
	if err == nil {
		t.Error("it compiles")
	}
	wantPhrases(t, string(out), "kB of flash", "too much for this AVR")
}

// emulatedC follows a script of calls and their values, with an infinite sample before each step. It prints the bits of
// each input on the serial port, and then halts.
const emulatedC = `
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <math.h>
#include "loop.h"

static const float script[][1 + LOOP_STATES + LOOP_INPUTS] PROGMEM = {%s};

static void put(char c)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)c;
}

int main(void)
{
    loop_state s;
    double x[LOOP_STATES + LOOP_INPUTS], u[LOOP_INPUTS], bad[LOOP_STATES] = {INFINITY, 0};
    unsigned line, i, digit;
    UCSR0B = _BV(TXEN0);
    loop_init(&s);
    for (line = 0; line < sizeof script / sizeof *script; line++) {
        memcpy_P(x, &script[line][1], sizeof x);
        if (pgm_read_float(&script[line][0]) > 1) {
            loop_take_over(&s, x, x + LOOP_STATES);
            continue;
        }
        if (pgm_read_float(&script[line][0]) > 0) {
#ifdef LOOP_TARGETS
            loop_set_target(&s, x);
#endif
            continue;
        }
        if (loop_update(&s, bad, u) != -2 || loop_update(&s, x, u) < 0) break;
        for (i = 0; i < LOOP_INPUTS; i++) {
            union { double value; uint32_t bits; } input;
            input.value = u[i];
            put('#');
            for (digit = 0; digit < 8; digit++, input.bits <<= 4) put("0123456789abcdef"[input.bits >> 28]);
            put('\n');
        }
    }
    cli();
    sleep_mode();
    return 0;
}
`

// emulate runs a script on an ATmega328P, and returns the inputs.
func emulate(t *testing.T, o *sessions.Outcome, lines string) (u []float64) {
	t.Helper()
	var rows []string
	for line := range strings.Lines(lines) {
		rows = append(rows, "{"+listed(numbers(t, line))+"}")
	}
	folder := codeFolder(t, o, fmt.Sprintf(emulatedC, strings.Join(rows, ", ")))
	run(t, folder, testenv.Program(t, "avr-gcc"), append(uno, "-std=gnu99", "-o", "main.elf", "main.c")...)
	out, err := exec.CommandContext(t.Context(), testenv.Program(t, "simavr"), "-m", "atmega328p", "-f", "16000000",
		filepath.Join(folder, "main.elf")).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, match := range regexp.MustCompile(`#([0-9a-f]{8})`).FindAllSubmatch(out, -1) {
		bits, _ := strconv.ParseUint(string(match[1]), 16, 32)
		u = append(u, float64(math.Float32frombits(uint32(bits))))
	}
	return u
}

func TestAnEmulatedUnoFollowsGo(t *testing.T) {
	o := solved(t, tasked, slices.Concat(taskChoices[0].settings, taskChoices[1].settings)...)
	lines, want := script(o, 1)
	got := emulate(t, o, strings.ReplaceAll(lines, "\n", " 0.375 0.375\n"))
	wantNear(t, "the board", got, want, 1e-4)
	for at, u := range got {
		if o.Problem.Limits.U[at%2].Clip(u) != u {
			t.Errorf("the input %v is past its limit", u)
		}
	}
}

func TestAnEmulatedUnoRunsAnObserver(t *testing.T) {
	o := turret.solved(t, compactTurret...)
	var lines strings.Builder
	controller := inGo(o)
	d, u := restingTurret(t, func(c call, values ...float64) ([]float64, bool) {
		u, accepted := controller(c, values...)
		if accepted {
			fmt.Fprintln(&lines, c, listed(values))
		}
		return u, accepted
	})
	d.does(setTarget, -100, 2)
	d.takesOver(u, u, 1e-9)
	d.does(setTarget, 120, 3)
	d.run(60)
	d.wantAt("past the wrap", 1, 480, 3)
	wantNear(t, "the board", emulate(t, o, lines.String()), d.inputs, 1e-3)
}
