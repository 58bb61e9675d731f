// pnt_gain behind the word streams of the block bench.
module pnt_gain_words (
  input  logic clk_i,
  input  logic rst_i,
  input  logic [2*pnt_pkg::ROTATED_BITS-1:0] rotated_data,
  input  logic rotated_valid,
  output logic rotated_ready,
  output logic [2*pnt_pkg::OUTPUT_BITS-1:0] output_data,
  output logic output_valid
);
  localparam int IN_BITS = pnt_pkg::ROTATED_BITS, OUT_BITS = pnt_pkg::OUTPUT_BITS;

  assign rotated_ready = 1'b1;
  for (genvar part = 0; part < 2; part++) begin : g_part
    pnt_gain u_block (
      .clk_i, .rotated_i(rotated_data[part*IN_BITS+:IN_BITS]), .output_o(output_data[part*OUT_BITS+:OUT_BITS]),
      .saturated_o()
    );
  end
  pnt_delay #(.CYCLES(pnt_pkg::GAIN_LATENCY)) u_valid (
    .clk_i, .rst_i, .data_i(rotated_valid), .data_o(output_valid)
  );
endmodule
