// The functions that work on the bits of integers and of floats.

// A shift to the left drops the higher bits. The shift back drops the lower ones, and repeats the sign if there is one.
int bitfieldExtract(int x, int first, int count) { return count == 0 ? 0 : x << 32 - first - count >> 32 - count; }
uint bitfieldExtract(uint x, int first, int count) { return count == 0 ? 0u : x << 32 - first - count >> 32 - count; }

uint bitfieldInsert(uint base, uint part, int first, int count) {
    uint field = bitfieldExtract(0xFFFFFFFFu, 0, count) << first;
    return base & ~field | part << first & field;
}

int bitfieldInsert(int base, int part, int first, int count) {
    return int(bitfieldInsert(uint(base), uint(part), first, count));
}

// Swap neighbouring bits, then neighbouring pairs, and so on.
uint _swapped(uint x, uint lower, int by) { return (x & lower) << by | x >> by & lower; }

uint bitfieldReverse(uint x) {
    uint in_bytes = _swapped(_swapped(_swapped(x, 0x55555555u, 1), 0x33333333u, 2), 0x0F0F0F0Fu, 4);
    return _swapped(_swapped(in_bytes, 0x00FF00FFu, 8), 0x0000FFFFu, 16);
}

int bitfieldReverse(int x) { return int(bitfieldReverse(uint(x))); }

// Add neighbouring bits, then neighbouring pairs, and so on.
uint _summed(uint x, uint lower, int by) { return (x & lower) + (x >> by & lower); }

int bitCount(uint x) {
    uint in_bytes = _summed(_summed(_summed(x, 0x55555555u, 1), 0x33333333u, 2), 0x0F0F0F0Fu, 4);
    return int(_summed(_summed(in_bytes, 0x00FF00FFu, 8), 0x0000FFFFu, 16));
}

int bitCount(int x) { return bitCount(uint(x)); }
int findLSB(uint x) { return x == 0u ? -1 : bitCount(~x & x - 1u); }
int findLSB(int x) { return findLSB(uint(x)); }
int findMSB(uint x) { return x == 0u ? -1 : 31 - findLSB(bitfieldReverse(x)); }
int findMSB(int x) { return findMSB(uint(x < 0 ? ~x : x)); }

uint uaddCarry(uint x, uint y, out uint carry) {
    carry = uint(x + y < x);
    return x + y;
}

uint usubBorrow(uint x, uint y, out uint borrow) {
    borrow = uint(x < y);
    return x - y;
}

// Long multiplication, with digits of 16 bits.
void umulExtended(uint x, uint y, out uint high, out uint low) {
    uvec2 a = uvec2(x & 0xFFFFu, x >> 16), b = uvec2(y & 0xFFFFu, y >> 16);
    uint first = a.y * b.x + (a.x * b.x >> 16);
    uint second = a.x * b.y + (first & 0xFFFFu);
    high = a.y * b.y + (first >> 16) + (second >> 16);
    low = x * y;
}

// Taken as unsigned, a negative factor is too large by 2 to the power of 32.
void imulExtended(int x, int y, out int high, out int low) {
    uint upper, lower;
    umulExtended(uint(x), uint(y), upper, lower);
    high = int(upper) - (x < 0 ? y : 0) - (y < 0 ? x : 0);
    low = int(lower);
}

// A float is a mantissa from 0.5 to 1, times a power of two.
float frexp(float x, out int exponent) {
    int stored = __float_bits(x) >> 23 & 255;
    exponent = stored == 0 ? 0 : stored - 126;
    return stored == 0 ? x * 0.0 : __bits_float(__float_bits(x) & ~(255 << 23) | 126 << 23);
}

// The power is applied in two halves, since the whole of it may not fit into a float.
float ldexp(float x, int exponent) {
    int within = clamp(exponent, -252, 254), first = within >> 1;
    return x * __bits_float(first + 127 << 23) * __bits_float(within - first + 127 << 23);
}
