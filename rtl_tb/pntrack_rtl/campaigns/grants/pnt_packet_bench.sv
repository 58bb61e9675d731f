// Replays beats.bin into the core and holds its output to wanted.bin. A record is {last, user, keep, data}, each in
// whole bytes. +idle and +stall are in percent, and last up to +burst cycles. +reset starts over after so many cycles.
module pnt_packet_bench;
  localparam int IN_BITS = pnt_pkg::LANES * pnt_pkg::IN_LANE_BITS, IN_KEEP = (IN_BITS + 63) / 64 * 8;
  localparam int OUT_BITS = pnt_pkg::LANES * pnt_pkg::OUT_LANE_BITS, OUT_KEEP = (OUT_BITS + 63) / 64 * 8;

  logic clk_i = 1'b0, rst_i = 1'b1;
  logic [IN_BITS-1:0] s_axis_tdata;
  logic [IN_BITS/8-1:0] s_axis_tkeep;
  logic [pnt_pkg::USER_BITS-1:0] s_axis_tuser;
  logic s_axis_tlast, s_axis_tvalid = 1'b0, m_axis_tready = 1'b0, s_axil_arvalid = 1'b0;
  logic [pnt_pkg::ADDRESS_BITS-1:0] s_axil_araddr = '0;
  wire [OUT_BITS-1:0] m_axis_tdata;
  wire [OUT_BITS/8-1:0] m_axis_tkeep;
  wire [31:0] s_axil_rdata;
  wire s_axis_tready, m_axis_tlast, m_axis_tvalid, framing_error_o, s_axil_rvalid;

  pnt_tracker u_core (
    .clk_i, .rst_i, .s_axis_tdata, .s_axis_tkeep, .s_axis_tuser, .s_axis_tlast, .s_axis_tvalid, .s_axis_tready,
    .m_axis_tdata, .m_axis_tkeep, .m_axis_tlast, .m_axis_tvalid, .m_axis_tready, .framing_error_o,
    .s_axil_awaddr(s_axil_araddr), .s_axil_awvalid(1'b0), .s_axil_awready(), .s_axil_wdata(32'd0), .s_axil_wstrb(4'd0),
    .s_axil_wvalid(1'b0), .s_axil_wready(), .s_axil_bresp(), .s_axil_bvalid(), .s_axil_bready(1'b1),
    .s_axil_araddr, .s_axil_arvalid, .s_axil_arready(), .s_axil_rdata, .s_axil_rresp(), .s_axil_rvalid,
    .s_axil_rready(1'b1)
  );

  always #1 clk_i = !clk_i;

  int beats, wanted, idle, stall, burst, reset_at, idle_left, stall_left, quiet;
  int cycle, first_in, first_out, last_out, sent, taken, refused, errors;
  logic [31:0] dice;
  logic [8+64+IN_KEEP+IN_BITS-1:0] offered;
  logic [8+64+OUT_KEEP+OUT_BITS-1:0] expected;
  logic exhausted = 1'b0, resetting = 1'b1;

  function automatic int roll(input int sides);
    dice = dice * 32'd1664525 + 32'd1013904223;
    return int'(dice >> 8) % sides;
  endfunction

  initial begin
    beats  = $fopen("beats.bin", "rb");
    wanted = $fopen("wanted.bin", "rb");
    if (!$value$plusargs("idle=%d", idle)) idle = 0;
    if (!$value$plusargs("stall=%d", stall)) stall = 0;
    if (!$value$plusargs("burst=%d", burst)) burst = 1;
    if (!$value$plusargs("reset=%d", reset_at)) reset_at = 0;
    if (!$value$plusargs("seed=%d", dice)) dice = 1;
  end

  always @(posedge clk_i) begin
    if (resetting) begin
      if ($rewind(beats) != 0 || $rewind(wanted) != 0) $fatal(1, "FAIL: cannot read the beats");
      {cycle, sent, taken, refused, errors, idle_left, stall_left, quiet} = '0;
      {exhausted, resetting} = '0;
      {rst_i, s_axis_tvalid} <= '0;
    end else begin
      cycle++;
      quiet = m_axis_tvalid || !m_axis_tready || idle_left > 0 || (s_axis_tvalid && s_axis_tready) ? 0 : quiet + 1;
      if (^{s_axis_tready, m_axis_tvalid, framing_error_o} === 1'bx) $fatal(1, "FAIL: a handshake is unknown");
      if (framing_error_o) errors++;
      if (s_axis_tvalid && !s_axis_tready) refused++;
      if (s_axis_tvalid && s_axis_tready) begin
        if (sent == 0) first_in = cycle;
        sent++;
      end

      if (m_axis_tvalid && m_axis_tready) begin
        if ($fread(expected, wanted) == 0) $fatal(1, "FAIL: beat %0d is one too many", taken);
        if ({8'(m_axis_tlast), 64'd0, OUT_KEEP'(m_axis_tkeep), m_axis_tdata} !== expected)
          $fatal(1, "FAIL: beat %0d is %b %h %h, not %h", taken, m_axis_tlast, m_axis_tkeep, m_axis_tdata, expected);
        if (taken == 0) first_out = cycle;
        last_out = cycle;
        taken++;
      end

      if (idle_left > 0) idle_left--;
      else if (roll(50 * (burst + 1)) < idle) idle_left = 1 + roll(burst);
      if (stall_left > 0) stall_left--;
      else if (!exhausted && roll(50 * (burst + 1)) < stall) stall_left = 1 + roll(burst);
      m_axis_tready <= stall_left == 0;

      if (!s_axis_tvalid || s_axis_tready) begin
        offered = 'x;
        if (idle_left == 0 && !exhausted) exhausted = $fread(offered, beats) == 0;
        s_axis_tvalid <= idle_left == 0 && !exhausted;
        s_axis_tdata  <= offered[0+:IN_BITS];
        s_axis_tkeep  <= offered[IN_BITS+:IN_BITS/8];
        s_axis_tuser  <= offered[IN_BITS+IN_KEEP+:pnt_pkg::USER_BITS];
        s_axis_tlast  <= offered[IN_BITS+IN_KEEP+64];
      end
      if (exhausted) idle = 0;

      if (cycle == reset_at) begin
        {resetting, reset_at} = {1'b1, 32'd0};
        rst_i <= 1'b1;
      end
    end
  end

  initial begin
    wait (quiet > 2 * pnt_pkg::LATENCY);
    if (!exhausted) $fatal(1, "FAIL: the input is stuck behind beat %0d", sent);
    if ($fread(expected, wanted) != 0) $fatal(1, "FAIL: the output ends behind beat %0d", taken);
    for (int address = pnt_pkg::REG_SYMBOLS; address <= pnt_pkg::REG_BAD_GRANT; address += 4) begin
      @(negedge clk_i) {s_axil_araddr, s_axil_arvalid} = {(pnt_pkg::ADDRESS_BITS)'(address), 1'b1};
      @(negedge clk_i) s_axil_arvalid = 1'b0;
      if (s_axil_rvalid) $display("register %0d = %0d", address, s_axil_rdata);
    end
    $display("PASS: latency %0d, span %0d, refused %0d, errors %0d", first_out - first_in, last_out - first_out + 1,
             refused, errors);
    $finish;
  end
endmodule
