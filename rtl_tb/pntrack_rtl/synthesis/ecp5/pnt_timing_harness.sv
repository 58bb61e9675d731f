// Puts a flip-flop on every port of the core, as a receiver would, so that every path is timed on three pins.
module pnt_timing_harness (
  input  logic clk_i,
  input  logic serial_i,
  output logic serial_o
);
  localparam int IN_BITS = pnt_pkg::LANES * pnt_pkg::IN_LANE_BITS;
  localparam int OUT_BITS = pnt_pkg::LANES * pnt_pkg::OUT_LANE_BITS;
  localparam int INPUTS = 1 + IN_BITS + IN_BITS / 8 + pnt_pkg::USER_BITS + 3 + 2 * pnt_pkg::ADDRESS_BITS + 32 + 4 + 5;
  localparam int OUTPUTS = OUT_BITS + OUT_BITS / 8 + 4 + 32 + 2 * 2 + 5;

  logic rst_i, s_axis_tlast, s_axis_tvalid, s_axis_tready, m_axis_tlast, m_axis_tvalid, m_axis_tready, framing_error_o;
  logic [IN_BITS-1:0] s_axis_tdata;
  logic [IN_BITS/8-1:0] s_axis_tkeep;
  logic [pnt_pkg::USER_BITS-1:0] s_axis_tuser;
  logic [OUT_BITS-1:0] m_axis_tdata;
  logic [OUT_BITS/8-1:0] m_axis_tkeep;
  logic [pnt_pkg::ADDRESS_BITS-1:0] s_axil_awaddr, s_axil_araddr;
  logic [31:0] s_axil_wdata, s_axil_rdata;
  logic [3:0] s_axil_wstrb;
  logic [1:0] s_axil_bresp, s_axil_rresp;
  logic s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready;
  logic s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid;

  logic [INPUTS-1:0] inputs_q;
  logic [OUTPUTS-1:0] outputs_q, signature_q;

  assign {
    rst_i, s_axis_tdata, s_axis_tkeep, s_axis_tuser, s_axis_tlast, s_axis_tvalid, m_axis_tready,
    s_axil_awaddr, s_axil_araddr, s_axil_wdata, s_axil_wstrb,
    s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready
  } = inputs_q;

  pnt_tracker u_core (.*);

  always_ff @(posedge clk_i) begin
    // Feeding each bit back into itself keeps synthesis from merging the core's registers with a plain shift register.
    inputs_q <= inputs_q ^ {inputs_q[INPUTS-2:0], serial_i};
    outputs_q <= {
      m_axis_tdata, m_axis_tkeep, m_axis_tlast, m_axis_tvalid, s_axis_tready, framing_error_o,
      s_axil_rdata, s_axil_bresp, s_axil_rresp,
      s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid
    };
    signature_q <= outputs_q ^ (signature_q << 1);
  end

  assign serial_o = signature_q[OUTPUTS-1];
endmodule
