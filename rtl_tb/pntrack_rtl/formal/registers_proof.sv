// The AXI4-Lite handshakes of pnt_registers: each access is answered once, soon, and the answer holds until it is taken.
// Assumed: a reset in the first cycle, a master that holds valid until ready, and load_busy_i that only a commit raises.
// So the address may come before the data or behind them, a ready may wait for its valid, and all else may be junk.
module registers_proof (
  input logic clk_i,
  input logic rst_i,

  input logic [pnt_pkg::ADDRESS_BITS-1:0] s_axil_awaddr, s_axil_araddr,
  input logic [                     31:0] s_axil_wdata,
  input logic [                     63:0] load_symbol_i,
  input logic [                      3:0] s_axil_wstrb,
  input logic s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready,
  input logic [1:0] load_complete_i, swap_i
);
  localparam int WRITE_CYCLES = 2;

  logic s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid;
  logic [1:0] s_axil_bresp, s_axil_rresp;
  logic [31:0] s_axil_rdata;
  logic [31:0] sequence_o;
  logic sequence_written_o;
  logic [1:0] load_commit_o, load_busy_i;
  pnt_registers dut (
    .*, .decision_scale_o(), .load_begin_o(), .load_word_o(), .load_data_o(),
    .complete_i('0), .early_tlast_i('0), .missing_tlast_i('0), .bad_tkeep_i('0), .bad_bank_i('0),
    .estimate_saturated_i('0), .output_saturated_i('0), .weak_estimate_i('0), .bad_grant_i('0)
  );

  wire write = s_axil_awvalid && s_axil_awready, read = s_axil_arvalid && s_axil_arready;

  logic started = 1'b0;
  logic write_owed, read_owed, aw_waited, w_waited, b_waited, r_waited, was_reset, was_ignored;
  logic [2:0] quiet;  // Cycles since a write or a swap without an answer.
  logic [1:0] past_bresp;
  logic [33:0] past_read;

  always_ff @(posedge clk_i) begin
    load_busy_i <= load_commit_o | (load_busy_i & ~swap_i);
    write_owed <= write || (write_owed && !(s_axil_bvalid && s_axil_bready));
    read_owed <= read || (read_owed && !(s_axil_rvalid && s_axil_rready));
    {aw_waited, w_waited} <= {s_axil_awvalid && !s_axil_awready, s_axil_wvalid && !s_axil_wready};
    {b_waited, r_waited} <= {s_axil_bvalid && !s_axil_bready, s_axil_rvalid && !s_axil_rready};
    was_ignored <= s_axil_awvalid && s_axil_wvalid && !s_axil_awready && !write_owed;
    quiet <= write_owed && !s_axil_bvalid && !load_busy_i ? quiet + 1'b1 : '0;
    if (rst_i) {load_busy_i, write_owed, read_owed, aw_waited, w_waited, b_waited, r_waited, was_ignored, quiet} <= '0;
    {started, was_reset, past_bresp, past_read} <= {1'b1, rst_i, s_axil_bresp, s_axil_rresp, s_axil_rdata};
  end

  // What stood on the bus in the cycle of each handshake.
  logic [pnt_pkg::ADDRESS_BITS-1:0] write_address, read_address;
  logic [31:0] write_data, sequence_at_read, past_sequence;
  logic whole_word, address_led, data_led;
  always_ff @(posedge clk_i) begin
    if (write) {write_address, write_data, whole_word} <= {s_axil_awaddr, s_axil_wdata, &s_axil_wstrb};
    if (read) {read_address, sequence_at_read} <= {s_axil_araddr, sequence_o};
    past_sequence <= sequence_o;
    address_led <= !rst_i && (address_led || (s_axil_awvalid && !s_axil_wvalid));
    data_led <= !rst_i && (data_led || (s_axil_wvalid && !s_axil_awvalid));
  end
  wire writes_sequence = whole_word && 32'(write_address) == pnt_pkg::REG_SEQUENCE;
  wire reads_sequence = 32'(read_address) == pnt_pkg::REG_SEQUENCE;

  always_comb begin
    if (!started) assume (rst_i);
    else begin
      if (!rst_i) assume ((!aw_waited || s_axil_awvalid) && (!w_waited || s_axil_wvalid));

      address_and_data_together : assert (rst_i || write == (s_axil_wvalid && s_axil_wready));
      one_access_at_a_time : assert (!(write && write_owed) && !(read && read_owed));
      write_is_taken : assert (!was_ignored || s_axil_awready);
      read_is_taken : assert (read_owed || s_axil_arready);
      no_answer_invented : assert (!s_axil_bvalid || write_owed);
      bvalid_waits_for_no_bready : assert (quiet <= WRITE_CYCLES);
      rvalid_waits_for_no_rready : assert (s_axil_rvalid == read_owed);
      answer_follows_swap : assert (!s_axil_bvalid || !(load_commit_o || load_busy_i));
      write_answer_holds : assert (!b_waited || (s_axil_bvalid && s_axil_bresp == past_bresp));
      read_answer_holds : assert (!r_waited || (s_axil_rvalid && {s_axil_rresp, s_axil_rdata} == past_read));
      silent_after_reset : assert (!was_reset || !(s_axil_bvalid || s_axil_rvalid));

      // Only what is handed over counts, shown on the register SEQUENCE.
      write_is_as_handed_over : assert (!sequence_written_o || (writes_sequence && sequence_o == write_data));
      nothing_else_writes : assert (was_reset || sequence_written_o || sequence_o == past_sequence);
      read_is_as_handed_over : assert (!(s_axil_rvalid && reads_sequence) || s_axil_rdata == sequence_at_read);

`ifdef INVARIANTS
      one_state : assert (3'(dut.decode_q) + 3'(dut.settle_q) + 3'(s_axil_bvalid) == 3'(write_owed));
      write_is_kept : assert (!write_owed || {dut.address_q, dut.data_q, dut.whole_word_q} == {write_address, write_data, whole_word});
      ready_when_asked : assert (!s_axil_awready || (!write_owed && aw_waited && w_waited));
      busy_while_settling : assert (!(load_commit_o || load_busy_i) || dut.settle_q);
      quiet_by_state : assert (quiet <= (!write_owed || dut.decode_q ? 0 : load_busy_i || s_axil_bvalid ? 2 : 1));
`endif
`ifdef COVERS
      commit_waits : cover (load_busy_i && !swap_i);
      okay_after_wait : cover (b_waited && s_axil_bready && s_axil_bresp == 2'b00);
      error_after_wait : cover (b_waited && s_axil_bready && s_axil_bresp == 2'b10);
      address_before_data : cover (sequence_written_o && address_led && !data_led);
      data_before_address : cover (sequence_written_o && data_led && !address_led);
      next_write_waits : cover (b_waited && s_axil_awvalid && s_axil_wvalid);
      next_read_waits : cover (r_waited && s_axil_arvalid && s_axil_araddr != read_address);
      reset_with_answer_held : cover (rst_i && b_waited && r_waited);
      read_beside_write : cover (r_waited && s_axil_bvalid);
`endif
    end
  end
endmodule
