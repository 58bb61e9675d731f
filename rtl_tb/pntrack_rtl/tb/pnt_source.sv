// The AXI4-Stream master. It offers the beats that are ordered, and drives junk wherever a core must not look.
module pnt_source #(
  localparam int LANES = pnt_pkg::LANES,
  localparam int LANE  = pnt_pkg::IN_LANE_BITS
) (
  input  logic                          clk_i,
  input  logic                          rst_i,
  output logic [        LANES*LANE-1:0] tdata_o,
  output logic [      LANES*LANE/8-1:0] tkeep_o,
  output logic [pnt_pkg::BANK_BITS-1:0] tuser_o,
  output logic                          tlast_o,
  output logic                          tvalid_o,
  input  logic                          tready_i,
  // With each beat: it is part of a whole symbol; its tlast is early or missing.
  output logic                          whole_o,
  output logic                          misframed_o
);
  localparam int BITS = pnt_pkg::INPUT_BITS, IM_LSB = pnt_pkg::IN_IM_LSB;

  pnt_words #(.BITS(pnt_pkg::BANK_BITS)) u_banks ();
  pnt_words #(.BITS(2 * BITS)) u_input ();
  pnt_dice #(.SALT(1)) u_dice ();

  // Set by the steps, on the falling edge. tb/parts/README.md explains each.
  longint waiting = 0, runt = 0, gap = 0, period = 0;
  logic junk = 0, no_tlast = 0, bad_tkeep = 0;

  string folder;
  int beat = 0, idled = 0;
  longint gap_left = 0;
  logic valid_q = 0;
  logic [LANES*LANE-1:0] data;
  logic [LANES*LANE/8-1:0] keep;
  assign tvalid_o = valid_q && !rst_i;

  task automatic open(input string name);
    folder = name;
    u_banks.open({folder, "banks.mem"});
    u_input.open({folder, "input.mem"});
  endtask

  task automatic restart;
    {waiting, runt, gap_left, beat} = '0;
  endtask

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
    {tlast_o, tuser_o} <= u_dice.noise[31-:1+pnt_pkg::BANK_BITS];
  endtask

  task automatic offer_runt;
    draw_junk;
    keep = '1;
    runt--;
    {tlast_o, tuser_o} <= {runt == 0, (pnt_pkg::BANK_BITS)'(0)};
    {whole_o, misframed_o} <= {1'b0, runt == 0};
  endtask

  task automatic offer_samples;
    logic last;
    last = beat == pnt_pkg::BEATS - 1;
    if (beat == 0) begin
      if (period > 0 && u_banks.count == period) open(folder);
      u_banks.next;
    end
    if (junk || last) draw_junk;
    keep = '0;
    for (int lane = 0; lane < (last ? pnt_pkg::LAST_BEAT_LANES : LANES); lane++) begin
      u_input.next;
      if (!junk)
        data[lane*LANE+:LANE] = LANE'({IM_LSB'($signed(u_input.word[BITS+:BITS])), IM_LSB'($signed(u_input.word[0+:BITS]))});
      else {data[lane*LANE+IM_LSB+:BITS], data[lane*LANE+:BITS]} = u_input.word;
      keep[lane*LANE/8+:LANE/8] = '1;
    end
    if (bad_tkeep) keep[0] = 1'b0;
    // Never the symbol's own bank in its last beat, where a core is most likely to look by mistake.
    tuser_o <= !junk || beat == 0 ? u_banks.word : last ? ~u_banks.word : u_dice.noise[31-:pnt_pkg::BANK_BITS];
    tlast_o <= last && !no_tlast;
    {whole_o, misframed_o} <= {1'b1, last && no_tlast};
    beat = last ? 0 : beat + 1;
    waiting--;
  endtask

  always @(posedge clk_i) begin
    if (u_dice.percent > 0) u_dice.step;
    if (!tvalid_o || tready_i) begin
      if (u_dice.paused || gap_left > 0 || waiting + runt == 0) begin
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
