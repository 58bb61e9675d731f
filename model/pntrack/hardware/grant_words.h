/* A grant, with the meanings of the keys of [[grants]]. */
typedef struct {
  unsigned slot, prbs;
  unsigned groups, per_group; /* 0 groups for no PT-RS */
  unsigned bits_per_sample;   /* 2 for QPSK, up to 8 for 256QAM */
  unsigned start_symbol, length;
  unsigned dmrs_mask; /* bit l is set if symbol l of the slot is DM-RS */
  unsigned time_density, n_id, rnti;
  unsigned terminal, bank;
} pnt_grant_t;

/* Writes tuser for each of the grant's packets, in order, and returns how many there are: one for each symbol that
 * is not DM-RS. Returns 0 if the grant is illegal, or if this core does not take it. */
static inline unsigned pnt_grant_words(const pnt_grant_t *grant, uint64_t words[PNT_SYMBOLS_PER_SLOT]) {
  static const uint32_t groups[] = PNT_PATTERN_GROUPS, per_group[] = PNT_PATTERN_PER_GROUP;
  static const uint32_t least_prbs[] = PNT_PATTERN_LEAST_PRBS, sizes[] = PNT_SIZES;
  const unsigned start = grant->start_symbol, dmrs = grant->dmrs_mask, modulation = grant->bits_per_sample / 2 - 1;
  unsigned size = 0, pattern = 0, ptrs = 0, ptrs_symbol = 0, due = start, count = 0, l;

  if (grant->prbs > PNT_MAX_PRBS) return 0;
  while (size < PNT_SIZE_COUNT && sizes[size] != 12 * grant->prbs) size++;
  while (grant->groups && pattern < PNT_PATTERNS &&
         (groups[pattern] != grant->groups || per_group[pattern] != grant->per_group))
    pattern++;
  if (size == PNT_SIZE_COUNT || pattern == PNT_PATTERNS || grant->prbs < least_prbs[pattern]) return 0;
  if (grant->bits_per_sample % 2 || modulation > 3 || !(PNT_MODULATION_MASK >> modulation & 1)) return 0;
  if (start >= PNT_SYMBOLS_PER_SLOT || grant->length > PNT_SYMBOLS_PER_SLOT - start) return 0;
  if ((dmrs & ~(((1u << grant->length) - 1) << start)) || (dmrs & dmrs >> 1 & dmrs >> 2)) return 0;
  if (grant->time_density < 1 || grant->time_density > 2 || grant->slot >= PNT_SLOTS_PER_FRAME) return 0;
  if (grant->n_id > PNT_MAX_N_ID || grant->rnti > 65535) return 0;
  if (grant->terminal >= PNT_TERMINALS || grant->bank >= PNT_BANKS) return 0;

  /* TS 38.211 6.4.1.2.2.2: the count starts with the grant, and again at each DM-RS symbol. */
  for (l = start; pattern && l < start + grant->length; l++) {
    if (l == due && !(dmrs >> l & 1)) {
      if (!ptrs) ptrs_symbol = l;
      ptrs |= 1u << l;
    }
    if (l == due || (dmrs >> l & 1)) due = l + grant->time_density;
  }

  for (l = start; l < start + grant->length; l++) {
    const int stale = ptrs && l > ptrs_symbol && (dmrs >> (l - 1) & 1);
    const unsigned source = (ptrs >> l & 1) ? PNT_SOURCE_OWN : stale ? PNT_SOURCE_STALE : PNT_SOURCE_HELD;
    if (dmrs >> l & 1) continue;
    words[count] = (uint64_t)grant->prbs << PNT_USER_PRBS_LSB | (uint64_t)pattern << PNT_USER_PATTERN_LSB |
                   (uint64_t)modulation << PNT_USER_MODULATION_LSB | (uint64_t)source << PNT_USER_SOURCE_LSB |
                   (uint64_t)grant->slot << PNT_USER_SLOT_LSB | (uint64_t)ptrs_symbol << PNT_USER_PTRS_SYMBOL_LSB |
                   (uint64_t)(grant->rnti % 4) << PNT_USER_RNTI_LSB | (uint64_t)grant->n_id << PNT_USER_N_ID_LSB |
                   (uint64_t)(count == 0) << PNT_USER_FIRST_LSB | (uint64_t)grant->terminal << PNT_USER_TERMINAL_LSB |
                   (uint64_t)grant->bank << PNT_USER_BANK_LSB;
    count++;
  }
  return count;
}
