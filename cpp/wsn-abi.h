/* SPDX-License-Identifier: MIT */

/* The calls from Rust into C++. cxx cannot take function pointers from C++, so these are plain C.
 * rust/bridge/abi.rs is generated from this file: see docs/architecture.md. */

#ifndef WSN_ABI_H
#define WSN_ABI_H

#include <stddef.h>
#include <stdint.h>

/** One flow, as an allocation policy sees it. */
typedef struct WsnClaim
{
    uint16_t source;
    uint16_t port;
    double demand;
    double weight;
} WsnClaim;

/** A policy that writes `count` rates, one for each claim. `context` must outlast the run. */
typedef struct WsnPolicy
{
    void* context;
    void (*allocate)(void* context,
                     double total,
                     const WsnClaim* claims,
                     double* rates,
                     size_t count);
} WsnPolicy;

/** Takes log lines up to `level`: 0 none, 1 error, 2 warning, 3 information, 4 debugging. */
typedef struct WsnLogger
{
    uint8_t level;
    void (*write)(uint8_t level, const char* text, size_t length);
} WsnLogger;

#endif /* WSN_ABI_H */
