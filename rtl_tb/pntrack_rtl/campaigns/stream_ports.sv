// Our core with nothing but its stream ports, as the graded campaign gives it to run.sh.
module stream_ports (
  input logic clk_i,
  input logic rst_i,

  input  logic [  pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS-1:0] s_axis_tdata,
  input  logic [pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS/8-1:0] s_axis_tkeep,
  input  logic [                    pnt_pkg::USER_BITS-1:0] s_axis_tuser,
  input  logic                                              s_axis_tlast,
  input  logic                                              s_axis_tvalid,
  output logic                                              s_axis_tready,

  output logic [  pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS-1:0] m_axis_tdata,
  output logic [pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS/8-1:0] m_axis_tkeep,
  output logic                                               m_axis_tlast,
  output logic                                               m_axis_tvalid,
  input  logic                                               m_axis_tready
);
  pnt_tracker u_tracker (
    .clk_i, .rst_i,
    .s_axis_tdata, .s_axis_tkeep, .s_axis_tuser, .s_axis_tlast, .s_axis_tvalid, .s_axis_tready,
    .m_axis_tdata, .m_axis_tkeep, .m_axis_tlast, .m_axis_tvalid, .m_axis_tready,
    .s_axil_awaddr('0), .s_axil_awvalid(1'b0), .s_axil_wdata('0), .s_axil_wstrb('0), .s_axil_wvalid(1'b0),
    .s_axil_bready(1'b0), .s_axil_araddr('0), .s_axil_arvalid(1'b0), .s_axil_rready(1'b0)
  );
endmodule
