/* The chip has 512 KB of flash or more, and 64 KB of CCM RAM. The image keeps to a budget of
 * 256 KB, and to the 128 KB of SRAM that the emulator has too. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 256K
    RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 128K
}

ENTRY(reset_handler)

SECTIONS
{
    .text : {
        KEEP(*(.vectors))
        *(.text*)
        *(.rodata*)
        . = ALIGN(8);
    } > FLASH

    /* At the bottom, where an overflow faults instead of overwriting data. */
    .stack (NOLOAD) : {
        stack_bottom = .;
        . += 16K;
        stack_top = .;
    } > RAM

    .data : {
        data_start = .;
        *(.data*)
        . = ALIGN(8);
        data_end = .;
    } > RAM AT > FLASH
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : {
        bss_start = .;
        *(.bss*)
        *(COMMON)
        . = ALIGN(8);
        bss_end = .;
        *(.noinit)
        . = ALIGN(16);
        heap_start = .;
    } > RAM AT > RAM
    heap_end = ORIGIN(RAM) + LENGTH(RAM);

    /DISCARD/ : { *(.ARM.exidx*) }
}
