// What pnt_stream promises, stated at its ports. The solver drives every input; the one assumption is a reset in the
// first cycle. So the source may break the framing, withdraw tvalid and drive junk wherever the core must not look; the
// sink may wait for tvalid, or for ever; and a reset may come at any time. The covers show that such peers are included.
//
// The datapath is a fixed delay. Its output is as wide as its input, so a beat must come out as it went in.
module stream_proof #(
  localparam int LANES     = pnt_pkg::LANES,
  localparam int LANE_BITS = pnt_pkg::IN_LANE_BITS
) (
  input logic                          clk_i,
  input logic                          rst_i,
  input logic [   LANES*LANE_BITS-1:0] s_axis_tdata,
  input logic [ LANES*LANE_BITS/8-1:0] s_axis_tkeep,
  input logic [pnt_pkg::BANK_BITS-1:0] s_axis_tuser,
  input logic                          s_axis_tlast,
  input logic                          s_axis_tvalid,
  input logic                          m_axis_tready,
  // Picks the beat that is followed through the core. It is free, so what holds for that beat holds for all.
  input logic                          follow_i
);
  localparam int SAMPLE_BITS = 2 * pnt_pkg::INPUT_BITS;
  localparam int STORE = pnt_pkg::STORE_LATENCY, PHASE = pnt_pkg::PHASE_LATENCY, RESULT = pnt_pkg::RESULT_LATENCY;

  typedef logic [$clog2(pnt_pkg::PAGES * pnt_pkg::BEATS + pnt_pkg::FIFO_DEPTH + pnt_pkg::LATENCY)-1:0] count_t;
  typedef logic [LANES*SAMPLE_BITS-1:0] samples_t;
  localparam count_t BEATS = pnt_pkg::BEATS, PAGES = pnt_pkg::PAGES, FIFO_DEPTH = pnt_pkg::FIFO_DEPTH;
  localparam count_t PIPELINE = pnt_pkg::LATENCY - pnt_pkg::BEATS, ZERO = 0, ONE = 1;

  function automatic count_t next(count_t count, count_t period);
    return count == period - ONE ? ZERO : count + ONE;
  endfunction

  logic s_axis_tready, m_axis_tlast, m_axis_tvalid;
  logic [LANES*LANE_BITS-1:0] m_axis_tdata;
  logic [LANES*LANE_BITS/8-1:0] m_axis_tkeep;
  logic write_valid_o, read_valid_o, read_last_o, result_valid_i;
  logic complete_o, early_tlast_o, slot_step_o, missing_tlast_o, bad_tkeep_o, bad_bank_o;
  logic [pnt_pkg::BEAT_BITS-1:0] write_beat_o, read_beat_o;
  logic [pnt_pkg::PAGE_BITS-1:0] write_page_o, read_page_o;
  logic [pnt_pkg::BANK_BITS-1:0] read_bank_o;
  samples_t write_samples_o, read_samples_o, result_samples_i;
  pnt_stream dut (
    .*, .write_user_o(), .write_packet_o(), .row_valid_o(), .row_last_o(), .row_o(), .read_packet_o(), .bad_grant_o()
  );

  // The datapath. Bit k of a line is its signal k cycles ago.
  logic [RESULT:1] request_q;
  logic [PHASE:1] last_q;
  logic [STORE:1] complete_q;
  samples_t [RESULT:PHASE+1] samples_q;
  wire [RESULT:0] request = {request_q, read_valid_o};
  wire [PHASE:0] last = {last_q, read_last_o};
  wire [STORE:0] completed = {complete_q, complete_o};
  wire samples_t [RESULT:PHASE] samples = {samples_q, read_samples_o};
  assign {result_valid_i, result_samples_i} = {request[RESULT], samples[RESULT]};
  always_ff @(posedge clk_i) begin
    {request_q, last_q, complete_q} <= rst_i ? '0 : {request[RESULT-1:0], last[PHASE-1:0], completed[STORE-1:0]};
    samples_q <= samples[RESULT-1:PHASE];
  end

  // The books, kept from the ports alone.
  count_t in_beat, out_beat, read_beat, write_page, read_page;
  count_t owed;  // Beats of whole symbols that went in and have not come out.
  count_t flying;  // Those of them that the datapath was asked for.
  count_t held;  // Pages that are complete, and whose last samples have not reached the datapath.
  count_t readable;  // Pages whose pilots are stored, and whose last request has not gone out.
  count_t quiet;  // Cycles in a row in which beats were owed and none was offered.
  wire accept = s_axis_tvalid && s_axis_tready, take = m_axis_tvalid && m_axis_tready;
  wire in_last = in_beat == BEATS - ONE, out_last = out_beat == BEATS - ONE;
  wire complete = accept && in_last, drop = accept && s_axis_tlast && !in_last;

  always_ff @(posedge clk_i) begin
    if (accept) in_beat <= drop ? ZERO : next(in_beat, BEATS);
    if (take) out_beat <= next(out_beat, BEATS);
    if (read_valid_o) read_beat <= next(read_beat, BEATS);
    if (complete_o) write_page <= next(write_page, PAGES);
    if (read_last_o) read_page <= next(read_page, PAGES);
    owed     <= owed + (complete ? BEATS : ZERO) - take;
    flying   <= flying + read_valid_o - take;
    held     <= held + complete_o - last[PHASE];
    readable <= readable + completed[STORE] - read_last_o;
    quiet    <= owed != ZERO && !m_axis_tvalid ? quiet + ONE : ZERO;
    if (rst_i) {in_beat, out_beat, read_beat, write_page, read_page, owed, flying, held, readable, quiet} <= '0;
  end

  samples_t in_samples, out_samples;
  logic [LANES*LANE_BITS-1:0] out_padded;
  logic [LANES*LANE_BITS/8-1:0] out_keep;
  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    localparam logic BEYOND_END = lane + (pnt_pkg::BEATS - 1) * LANES >= pnt_pkg::DFT_SIZE;
    assign in_samples[lane*SAMPLE_BITS+:SAMPLE_BITS] =
        in_last && BEYOND_END ? '0 : s_axis_tdata[lane*LANE_BITS+:SAMPLE_BITS];
    assign out_samples[lane*SAMPLE_BITS+:SAMPLE_BITS] = m_axis_tdata[lane*LANE_BITS+:SAMPLE_BITS];
    assign out_padded[lane*LANE_BITS+:LANE_BITS] = LANE_BITS'(m_axis_tdata[lane*LANE_BITS+:SAMPLE_BITS]);
    assign out_keep[lane*LANE_BITS/8+:LANE_BITS/8] = out_last && BEYOND_END ? '0 : '1;
  end

  // The followed beat must come out behind exactly `ahead` others, unless its packet is dropped.
  logic following;
  count_t ahead;
  samples_t wanted;
  logic [pnt_pkg::BANK_BITS-1:0] packet_bank_q, wanted_bank;
  wire [pnt_pkg::BANK_BITS-1:0] packet_bank =
      in_beat != ZERO ? packet_bank_q : s_axis_tuser < pnt_pkg::BANKS ? s_axis_tuser : '0;
  wire pick = follow_i && !following && accept && !drop;
  wire is_next = following && ahead == ZERO;

  always_ff @(posedge clk_i) begin
    following <= !rst_i && (pick || (following && !(take && is_next) && !(drop && ahead >= owed)));
    ahead     <= (pick ? owed + in_beat : ahead) - take;
    if (pick) {wanted, wanted_bank} <= {in_samples, packet_bank};
    if (accept) packet_bank_q <= packet_bank;
  end

  logic started = 1'b0;
  logic was_reset, was_stalled, was_accepted, was_complete, was_dropped, was_unmarked;
  logic ever_dropped, ever_refused, ever_ready, ever_other_tuser;
  logic [LANES*LANE_BITS-1:0] past_tdata;
  count_t past_beat;
  samples_t past_samples;
  always_ff @(posedge clk_i) begin
    {started, was_reset, was_stalled} <= {1'b1, rst_i, m_axis_tvalid && !m_axis_tready && !rst_i};
    {was_accepted, was_complete, was_dropped, was_unmarked} <= {accept, complete, drop, complete && !s_axis_tlast};
    {past_tdata, past_beat, past_samples} <= {m_axis_tdata, in_beat, in_samples};
    ever_dropped <= !rst_i && (ever_dropped || drop);
    ever_refused <= !rst_i && (ever_refused || !s_axis_tready);
    ever_ready <= !rst_i && (ever_ready || m_axis_tready);
    ever_other_tuser <= !rst_i && (ever_other_tuser || (accept && in_last && s_axis_tuser != packet_bank));
  end

  always_comb begin
    if (!started) assume (rst_i);
    else begin
      // No beat is lost, repeated, reordered or changed.
      nothing_invented : assert (!m_axis_tvalid || owed != ZERO);
      same_beat_in_same_place : assert (!(m_axis_tvalid && is_next) || out_samples == wanted);

      // No peer can hang it. `quiet` counts on whatever m_axis_tready does.
      tvalid_waits_for_no_tready : assert (quiet <= PIPELINE);
      empty_core_is_ready : assert (rst_i || owed != ZERO || s_axis_tready);

      // Junk has no effect. That of padding and null lanes is left out of `wanted`, above.
      only_first_tuser_counts : assert (!(read_valid_o && following && ahead == flying) || read_bank_o == wanted_bank);
      later_tuser_is_no_error : assert (!bad_bank_o || past_beat == ZERO);
      no_event_without_a_beat : assert (was_accepted || !(bad_tkeep_o || bad_bank_o || slot_step_o));

      // The output stream keeps the protocol.
      stable_under_stall : assert (!was_stalled || (m_axis_tvalid && m_axis_tdata == past_tdata));
      output_framing : assert (!m_axis_tvalid || {m_axis_tlast, m_axis_tkeep, m_axis_tdata} == {out_last, out_keep, out_padded});
      silent_after_reset : assert (!was_reset || !m_axis_tvalid);
      nothing_taken_in_reset : assert (!rst_i || !s_axis_tready);
      events_flagged : assert ({complete_o, early_tlast_o, missing_tlast_o} == {was_complete, was_dropped, was_unmarked});

      // No buffer is overrun.
      no_page_overrun : assert (!write_valid_o || held - last[PHASE] < PAGES);
      no_fifo_overrun : assert (!result_valid_i || dut.u_output_fifo.fill_q < FIFO_DEPTH + dut.u_output_fifo.freed_o);

      // The datapath gets what it relies on.
      writes_follow_input : assert (write_valid_o == was_accepted);
      writes_in_place : assert (!write_valid_o || (write_beat_o == past_beat && write_page_o == write_page && write_samples_o == past_samples));
      reads_wait_for_pilots : assert (!read_valid_o || readable != ZERO);
      reads_have_no_gap : assert (read_valid_o || read_beat == ZERO);
      reads_in_order : assert (read_beat_o == read_beat && read_page_o == read_page && read_last_o == (read_beat == BEATS - ONE));

`ifdef COVERS
      followed_beat_out : cover (take && is_next && out_last && wanted != '0);
      beat_out_after_drop : cover (take && is_next && ever_dropped);
      beat_out_after_stall : cover (take && is_next && was_stalled);
      beat_out_after_other_tuser : cover (take && is_next && ever_other_tuser);
      sink_waits_for_tvalid : cover (m_axis_tvalid && !ever_ready);
      symbol_without_tlast : cover (missing_tlast_o);
      all_pages_held : cover (held == PAGES);
      input_taken_again : cover (accept && ever_refused);
      longest_wait : cover (quiet == PIPELINE);
      fifo_full : cover (dut.u_output_fifo.fill_q == FIFO_DEPTH + dut.u_output_fifo.freed_o);
      reset_under_stall : cover (rst_i && was_stalled);
`endif
    end
  end

`ifdef INVARIANTS
  `include "stream_invariants.svh"
`endif
endmodule
