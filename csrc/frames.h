/* The 3x3 blocks that hold one voxel, read from the 5x5 frame around it. */
#ifndef BGLAMTOOL_FRAMES_H
#define BGLAMTOOL_FRAMES_H

#include <stddef.h>
#include <stdint.h>

enum { FRAME = 25, BLOCK = 9, BLOCK_CODES = 512 };

/* Bit 3 * row + column of a code says whether that voxel of the block is `inside` a set.
   The middle of the frame is bit 8 - k of codes[k]. */
static inline void block_codes(const uint8_t *middle, const ptrdiff_t *jumps, const uint8_t *inside,
                               uint32_t *codes) {
    uint32_t strips[3] = {0, 0, 0};
    for (int row = 0; row < 5; row++) {
        uint32_t line = 0;
        for (int column = 4; column >= 0; column--)
            line = 2 * line + inside[middle[jumps[5 * row + column]]];
        for (int column = 0; column < 3; column++)
            strips[column] |= (line >> column & 7) << 3 * row;
    }
    for (int k = 0; k < BLOCK; k++)
        codes[k] = strips[k % 3] >> 3 * (k / 3) & (BLOCK_CODES - 1);
}

#endif
