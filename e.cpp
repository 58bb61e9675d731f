#include "verilated.h"
#include "verilated_timing.h"
