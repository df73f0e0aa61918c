# make test: the C tests, under AddressSanitizer and UBSan.
# make cortex-m4: the core for the sensor, with a check that it needs nothing but memory copies.

BUILD ?= ../build/dsp_core
WARNINGS = -std=c99 -Wall -Wextra -Wconversion -Wshadow -Wpedantic -Werror
SANITIZE = -g -O1 -fsanitize=address,undefined -fno-sanitize-recover=all
# The soft-float ABI turns any float into a library call, which the check below then finds.
CORTEX_M4 = -mcpu=cortex-m4 -mthumb -mfloat-abi=soft -O2 -ffreestanding
ARM = arm-none-eabi-

SOURCES = $(wildcard src/*.c)
TESTS = $(wildcard tests/*.c)
HEADERS = $(wildcard include/*.h src/*.h tests/*.h)

.PHONY: test cortex-m4

test: $(BUILD)/tests
	$<

$(BUILD)/tests: $(SOURCES) $(TESTS) $(HEADERS) Makefile
	mkdir -p $(BUILD)
	$(CC) $(WARNINGS) $(SANITIZE) -Iinclude $(SOURCES) $(TESTS) -lm -o $@

cortex-m4: $(BUILD)/cortex-m4.o
	$(ARM)size $<
	$(ARM)nm $< > $(BUILD)/symbols.txt
	@if grep -E ' [UBbDdC] ' $(BUILD)/symbols.txt | grep -vE ' U mem(set|cpy|move)$$'; then \
	    echo "The core may use no library and no global variable, but has the symbols above."; \
	    exit 1; fi

$(BUILD)/cortex-m4.o: $(SOURCES) $(HEADERS) Makefile
	mkdir -p $(BUILD)
	$(ARM)gcc $(WARNINGS) $(CORTEX_M4) -Iinclude -nostdlib -r $(SOURCES) -o $@
