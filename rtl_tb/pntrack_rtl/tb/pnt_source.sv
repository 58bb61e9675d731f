// The AXI4-Stream master. It offers the symbols that are ordered, and drives junk wherever a core must not look.
module pnt_source #(
  localparam int LANES = pnt_pkg::LANES,
  localparam int LANE  = pnt_pkg::IN_LANE_BITS
) (
  input  logic                          clk_i,
  input  logic                          rst_i,
  output logic [        LANES*LANE-1:0] tdata_o,
  output logic [      LANES*LANE/8-1:0] tkeep_o,
  output logic [pnt_pkg::USER_BITS-1:0] tuser_o,
  output logic                          tlast_o,
  output logic                          tvalid_o,
  input  logic                          tready_i,
  // With each beat: it is part of a whole symbol; it ends one; the core is to flag its packet.
  output logic                          whole_o,
  output logic                          end_o,
  output logic                          misframed_o
);
  localparam int BITS = pnt_pkg::INPUT_BITS, IM_LSB = pnt_pkg::IN_IM_LSB, MOST_UNDER_WAY = 1 << 14;

  pnt_words #(.BITS(pnt_pkg::USER_BITS)) u_user ();
  pnt_words #(.BITS(2 * BITS)) u_input ();
  pnt_dice #(.SALT(1)) u_dice ();

  // Set by the steps, on the falling edge. tb/parts/README.md explains each.
  longint waiting = 0, allowance = -1, runt = 0, gap = 0, period = 0;
  logic [pnt_pkg::USER_BITS-1:0] runt_user;
  logic junk = 0, no_tlast = 0;
  int bad_tkeep = 0;

  string folder;
  // Symbols begun since the reset, the samples and tuser of the latest ones, and the samples that the last still has to send.
  int begun = 0, sizes[0:MOST_UNDER_WAY-1], left = 0, idled = 0;
  logic [pnt_pkg::USER_BITS-1:0] users[0:MOST_UNDER_WAY-1];
  logic in_runt = 0;
  longint gap_left = 0;
  logic valid_q = 0;
  logic [LANES*LANE-1:0] data;
  logic [LANES*LANE/8-1:0] keep;
  assign tvalid_o = valid_q && !rst_i;

  task automatic open(input string name);
    folder = name;
    if (pnt_pkg::GRANTS != 0) u_user.open({folder, "tuser.mem"});
    else u_user.open({folder, "banks.mem"});
    u_input.open({folder, "input.mem"});
  endtask

  task automatic restart;
    {waiting, runt, in_runt, gap_left, begun, left} = '0;
  endtask

  function automatic logic busy();
    return runt > 0 || allowance != 0 && (waiting > 0 || left > 0);
  endfunction

  function automatic int size_of(input longint symbol);
    return pnt_pkg::GRANTS != 0 ? sizes[int'(symbol)%MOST_UNDER_WAY] : pnt_pkg::DFT_SIZE;
  endfunction

  function automatic string field(input string name, input logic [63:0] user, input int lsb, bits);
    return $sformatf("%s %0d", name, user >> lsb & (64'd1 << bits) - 1);
  endfunction

  // The end of a message about this symbol: with grants, its tuser and the fields of that.
  function automatic string about(input longint symbol);
    logic [63:0] user;
    if (pnt_pkg::GRANTS == 0 || symbol >= longint'(begun)) return "";
    user = 64'(users[int'(symbol)%MOST_UNDER_WAY]);
    return $sformatf(", tuser 0x%h%s%s%s%s%s%s%s%s%s%s%s)", user[pnt_pkg::USER_BITS-1:0],
      field(" (prbs", user, pnt_pkg::USER_PRBS_LSB, pnt_pkg::USER_PRBS_BITS),
      field(", pattern", user, pnt_pkg::USER_PATTERN_LSB, pnt_pkg::USER_PATTERN_BITS),
      field(", modulation", user, pnt_pkg::USER_MODULATION_LSB, pnt_pkg::USER_MODULATION_BITS),
      field(", source", user, pnt_pkg::USER_SOURCE_LSB, pnt_pkg::USER_SOURCE_BITS),
      field(", slot", user, pnt_pkg::USER_SLOT_LSB, pnt_pkg::USER_SLOT_BITS),
      field(", ptrs_symbol", user, pnt_pkg::USER_PTRS_SYMBOL_LSB, pnt_pkg::USER_PTRS_SYMBOL_BITS),
      field(", rnti", user, pnt_pkg::USER_RNTI_LSB, pnt_pkg::USER_RNTI_BITS),
      field(", n_id", user, pnt_pkg::USER_N_ID_LSB, pnt_pkg::USER_N_ID_BITS),
      field(", first", user, pnt_pkg::USER_FIRST_LSB, pnt_pkg::USER_FIRST_BITS),
      field(", terminal", user, pnt_pkg::USER_TERMINAL_LSB, pnt_pkg::USER_TERMINAL_BITS),
      field(", bank", user, pnt_pkg::USER_BANK_LSB, pnt_pkg::USER_BANK_BITS));
  endfunction

  task automatic draw_junk;
    for (int lane = 0; lane < LANES; lane++) begin
      u_dice.draw;
      data[lane*LANE+:LANE] = LANE'({u_dice.noise, u_dice.noise});
    end
  endtask

  // Junk that stands still in a long pause is junk enough, and spares the simulator its work.
  task automatic offer_nothing;
    idled = valid_q ? 0 : idled + 1;
    if (idled < 4) draw_junk;
    keep = (LANES * LANE / 8)'({u_dice.noise, u_dice.noise});
    {tlast_o, tuser_o} <= (1 + pnt_pkg::USER_BITS)'({u_dice.noise, u_dice.noise} >> 7);
  endtask

  task automatic offer_runt;
    draw_junk;
    keep = '1;
    runt--;
    {tlast_o, tuser_o} <= {runt == 0, runt_user};
    {whole_o, end_o, misframed_o} <= {2'b00, !in_runt};
    in_runt = runt > 0;
  endtask

  task automatic begin_symbol;
    if (period > 0 && u_user.count == period) open(folder);
    u_user.next;
    left = pnt_pkg::DFT_SIZE;
    if (pnt_pkg::GRANTS != 0) left = 12 * int'((pnt_pkg::USER_PRBS_BITS)'(64'(u_user.word) >> pnt_pkg::USER_PRBS_LSB));
    if (left == 0) u_user.fail("names a packet of no samples");
    sizes[begun%MOST_UNDER_WAY] = left;
    users[begun%MOST_UNDER_WAY] = u_user.word;
    begun++;
    waiting--;
  endtask

  task automatic offer_samples;
    logic first, last;
    first = left == 0;
    if (first) begin_symbol;
    last = left <= LANES;
    if (junk || last) draw_junk;
    keep = '0;
    for (int lane = 0; lane < LANES && left > 0; lane++) begin
      u_input.next;
      if (junk) {data[lane*LANE+IM_LSB+:BITS], data[lane*LANE+:BITS]} = u_input.word;
      else data[lane*LANE+:LANE] = LANE'({IM_LSB'($signed(u_input.word[BITS+:BITS])), IM_LSB'($signed(u_input.word[0+:BITS]))});
      keep[lane*LANE/8+:LANE/8] = '1;
      left--;
    end
    if (bad_tkeep > 0) begin
      keep = keep ^ (LANES * LANE / 8)'(1) << bad_tkeep - 1;
      bad_tkeep = bad_tkeep % (LANES * LANE / 8) + 1;
    end
    // Never the symbol's own word in its last beat, where a core is most likely to look by mistake.
    tuser_o <= !junk || first ? u_user.word : last ? ~u_user.word : (pnt_pkg::USER_BITS)'({u_dice.noise, u_dice.noise} >> 7);
    tlast_o <= last && !no_tlast;
    {whole_o, end_o, misframed_o} <= {1'b1, last, last && no_tlast};
    if (allowance > 0) allowance--;
  endtask

  always @(posedge clk_i) begin
    if (u_dice.percent > 0) u_dice.step;
    if (!tvalid_o || tready_i) begin
      if (u_dice.paused || gap_left > 0 || !busy()) begin
        offer_nothing;
        valid_q <= 1'b0;
        if (gap_left > 0) gap_left--;
      end else begin
        if (runt > 0) offer_runt;
        else offer_samples;
        valid_q <= 1'b1;
        gap_left = gap;
      end
      {tdata_o, tkeep_o} <= {data, keep};
    end
  end
endmodule
