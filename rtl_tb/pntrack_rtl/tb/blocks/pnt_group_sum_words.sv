// pnt_group_sum behind the word streams of the block bench.
module pnt_group_sum_words (
  input  logic clk_i,
  input  logic rst_i,
  input  logic [2*pnt_pkg::PILOT_BITS-1:0] pilot_data,
  input  logic pilot_valid,
  output logic pilot_ready,
  output logic [2*pnt_pkg::GROUP_BITS-1:0] group_data,
  output logic group_valid
);
  localparam int IN_BITS = pnt_pkg::PILOT_BITS, OUT_BITS = pnt_pkg::GROUP_BITS;

  int summed_q;
  wire last = summed_q == pnt_pkg::SUMMED_PILOTS - 1;
  always_ff @(posedge clk_i) summed_q <= rst_i || (pilot_valid && last) ? 0 : summed_q + 32'(pilot_valid);

  assign pilot_ready = 1'b1;
  for (genvar part = 0; part < 2; part++) begin : g_part
    pnt_group_sum u_block (
      .clk_i, .valid_i(pilot_valid), .pairs_i(1'b0), .pilot_i(pilot_data[part*IN_BITS+:IN_BITS]),
      .group_o(group_data[part*OUT_BITS+:OUT_BITS])
    );
  end
  pnt_delay #(.CYCLES(pnt_pkg::GROUP_SUM_LATENCY)) u_valid (
    .clk_i, .rst_i, .data_i(pilot_valid && last), .data_o(group_valid)
  );
endmodule
