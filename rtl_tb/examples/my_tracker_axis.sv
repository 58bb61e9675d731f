// my_tracker behind the port names that the kit's bench expects. `pntrack sim` does the same with --port.
module my_tracker_axis (
  input logic clk_i,
  input logic rst_i,

  input  logic [  pnt_pkg::IN_LANE_BITS-1:0] s_axis_tdata,
  input  logic [pnt_pkg::IN_LANE_BITS/8-1:0] s_axis_tkeep,
  input  logic [     pnt_pkg::BANK_BITS-1:0] s_axis_tuser,
  input  logic                               s_axis_tlast,
  input  logic                               s_axis_tvalid,
  output logic                               s_axis_tready,

  output logic [  pnt_pkg::OUT_LANE_BITS-1:0] m_axis_tdata,
  output logic [pnt_pkg::OUT_LANE_BITS/8-1:0] m_axis_tkeep,
  output logic                                m_axis_tlast,
  output logic                                m_axis_tvalid,
  input  logic                                m_axis_tready
);
  localparam int IN_BITS = pnt_pkg::INPUT_BITS, OUT_LANE_BITS = pnt_pkg::OUT_LANE_BITS, OUT_IM_LSB = pnt_pkg::OUT_IM_LSB;

  logic signed [pnt_pkg::OUTPUT_BITS-1:0] out_i, out_q;
  assign m_axis_tdata = OUT_LANE_BITS'({OUT_IM_LSB'(out_q), OUT_IM_LSB'(out_i)});
  assign m_axis_tkeep = '1;

  my_tracker u_tracker (
    .aclk(clk_i), .aresetn(!rst_i),
    .in_i(s_axis_tdata[0+:IN_BITS]), .in_q(s_axis_tdata[pnt_pkg::IN_IM_LSB+:IN_BITS]), .in_bank(s_axis_tuser),
    .in_valid(s_axis_tvalid), .in_ready(s_axis_tready),
    .out_i, .out_q, .out_last(m_axis_tlast), .out_valid(m_axis_tvalid), .out_ready(m_axis_tready)
  );
endmodule
