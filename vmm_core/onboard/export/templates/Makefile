# $title. Written by `vmm export`.
# `make` builds libvmm.a and the two examples. For another processor: make CC=aarch64-linux-gnu-gcc libvmm.a

CFLAGS ?= -O2
# The first two give the same bits as vmm in Python. Never add fast-math.
VMM_FLAGS = -std=c99 -ffp-contract=off -fno-math-errno -Wall -Wextra -pedantic -I.

SOURCES = $sources
DAQP_SOURCES = $daqp_sources
DAQP_LIBRARY = $$(if $$(DAQP_SOURCES),,daqp/libdaqpstat.a)
OBJECTS = $$(SOURCES:.c=.o) $$(DAQP_SOURCES:.c=.o)

all: libvmm.a example replay

libvmm.a: $$(OBJECTS)
	$$(RM) $$@
	$$(AR) rcs $$@ $$^

example replay: %: examples/%.c libvmm.a
	$$(CC) $$(VMM_FLAGS) $$(CFLAGS) $$(LDFLAGS) -o $$@ $$^ $$(DAQP_LIBRARY) -lm

%.o: %.c vmm.h vmm_runtime.h
	$$(CC) $$(VMM_FLAGS) $$(CFLAGS) -c -o $$@ $$<

daqp/%.o: daqp/%.c
	$$(CC) -std=c99 -ffp-contract=off $$(CFLAGS) -c -o $$@ $$<

# Another compiler or other flags build everything anew.
$$(OBJECTS): .compiler
.compiler: always
	@echo '$$(CC) $$(CFLAGS)' | cmp -s - $$@ || echo '$$(CC) $$(CFLAGS)' > $$@

clean:
	$$(RM) $$(OBJECTS) libvmm.a example replay .compiler

.PHONY: all always clean
